package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.BinaryOperator;
import java.util.function.Function;

/**
 * A syntax tree of terms joined by "and" and "or". A chain of one operator is a single node, so
 * only nesting adds to the depth.
 */
sealed interface BooleanExpression<T> {
  record Term<T>(T term) implements BooleanExpression<T> {}

  /** With no parts, it holds for everything. */
  record All<T>(List<BooleanExpression<T>> parts) implements BooleanExpression<T> {}

  /** Has at least two parts. */
  record Any<T>(List<BooleanExpression<T>> parts) implements BooleanExpression<T> {}

  static <T> BooleanExpression<T> all(List<BooleanExpression<T>> parts) {
    List<BooleanExpression<T>> flat = new ArrayList<>();
    parts.forEach(part -> flat.addAll(part instanceof All<T> all ? all.parts() : List.of(part)));
    return flat.size() == 1 ? flat.get(0) : new All<>(List.copyOf(flat));
  }

  static <T> BooleanExpression<T> any(List<BooleanExpression<T>> parts) {
    List<BooleanExpression<T>> flat = new ArrayList<>();
    parts.forEach(part -> flat.addAll(part instanceof Any<T> any ? any.parts() : List.of(part)));
    return flat.size() == 1 ? flat.get(0) : new Any<>(List.copyOf(flat));
  }

  /**
   * Evaluates it. The subject is a separate argument, so that callers need not allocate a closure.
   */
  default <S> boolean holds(S subject, BiPredicate<T, S> test) {
    if (this instanceof Term<T> leaf) {
      return test.test(leaf.term(), subject);
    }
    boolean decisive = this instanceof Any;
    List<BooleanExpression<T>> parts = children();
    for (int i = 0; i < parts.size(); i++) {
      if (parts.get(i).holds(subject, test) == decisive) {
        return decisive;
      }
    }
    return !decisive;
  }

  /** Computes the set that the expression stands for, from the sets of its terms. */
  default <R> R evaluate(Algebra<T, R> algebra) {
    if (this instanceof Term<T> leaf) {
      return algebra.term().apply(leaf.term());
    }
    return children().isEmpty()
        ? algebra.everything()
        : combine(children(), this instanceof Any ? algebra.or() : algebra.and(), algebra);
  }

  /** Divide and conquer: adding one part at a time to a growing set would take quadratic time. */
  private static <T, R> R combine(
      List<BooleanExpression<T>> parts, BinaryOperator<R> operator, Algebra<T, R> algebra) {
    int half = parts.size() / 2;
    return half == 0
        ? parts.get(0).evaluate(algebra)
        : operator.apply(
            combine(parts.subList(0, half), operator, algebra),
            combine(parts.subList(half, parts.size()), operator, algebra));
  }

  default List<BooleanExpression<T>> children() {
    if (this instanceof All<T> all) {
      return all.parts();
    }
    return this instanceof Any<T> any ? any.parts() : List.of();
  }

  record Algebra<T, R>(
      R everything, Function<T, R> term, BinaryOperator<R> and, BinaryOperator<R> or) {}
}

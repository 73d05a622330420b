package dev.earshot.model.match;

import static java.util.stream.Collectors.joining;

import dev.earshot.model.Limit;
import java.util.ArrayList;
import java.util.List;

/** Parses and prints what audiences and filters share: "and" within "or", and parentheses. */
abstract class Grammar<T> {
  private final String language;
  private final String and;
  private final String or;

  Grammar(String language, String and, String or) {
    this.language = language;
    this.and = and;
    this.or = or;
  }

  /** Takes the given "and" or "or" if it comes next. */
  abstract boolean takeConnective(Source source, String connective);

  abstract T term(Source source, int depth);

  abstract String printTerm(T term);

  final Expression<T> parse(String text) {
    Limit.EXPRESSION.check(text);
    Source source = new Source(language, text);
    source.skipSpace();
    if (source.atEnd()) {
      return Expression.all(List.of());
    }
    Expression<T> expression = alternatives(source, 0);
    if (!source.atEnd()) {
      throw source.expected(connectivesOr("the end"));
    }
    return expression;
  }

  private Expression<T> alternatives(Source source, int depth) {
    List<Expression<T>> alternatives = new ArrayList<>();
    do {
      List<Expression<T>> conditions = new ArrayList<>();
      do {
        conditions.add(operand(source, depth));
        source.skipSpace();
      } while (takeConnective(source, and));
      alternatives.add(Expression.all(conditions));
    } while (takeConnective(source, or));
    return Expression.any(alternatives);
  }

  /** A term, or an expression in parentheses. */
  final Expression<T> operand(Source source, int depth) {
    Limit.EXPRESSION_DEPTH.check(depth);
    source.skipSpace();
    if (!source.take("(")) {
      return new Expression.Term<>(term(source, depth));
    }
    Expression<T> inner = alternatives(source, depth + 1);
    if (!source.take(")")) {
      throw source.expected(connectivesOr("\")\""));
    }
    return inner;
  }

  private String connectivesOr(String other) {
    return Text.quote(and) + ", " + Text.quote(or) + " or " + other;
  }

  /** The printed form, or the original where printing would take it past the limit on length. */
  final String canonical(Expression<T> expression, String original) {
    String printed = print(expression);
    return Text.bytes(printed) <= Limit.EXPRESSION.max() ? printed : original;
  }

  final String print(Expression<T> expression) {
    if (expression instanceof Expression.Term<T> leaf) {
      return printTerm(leaf.term());
    }
    return expression.children().stream()
        .map(part -> part instanceof Expression.Any ? "(" + print(part) + ")" : print(part))
        .collect(joining(" " + (expression instanceof Expression.Any ? or : and) + " "));
  }
}

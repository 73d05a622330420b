package dev.earshot.model.match;

import static java.util.Comparator.comparingInt;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Derives one short filter from several, by bounding each field that all of them constrain. */
final class Hull {
  private static final int MOST_LISTED = 4;
  private static final int LONGEST_LITERAL = 64;
  private static final int JOINT_BYTES = " and ()".length();

  private Hull() {}

  /** The text of a filter that accepts whatever lies in one of the boxes. */
  static String of(List<Box> boxes, int mostBytes) {
    Map<String, List<Domain>> byField = new TreeMap<>();
    for (Box box : boxes) {
      for (Box.Side side : box.sides()) {
        byField.computeIfAbsent(side.field(), field -> new ArrayList<>()).add(side.domain());
      }
    }
    List<Expression<Constraint>> conditions = new ArrayList<>();
    byField.forEach(
        (field, domains) -> {
          if (domains.size() == boxes.size()) {
            conditions.add(condition(field, domains));
          }
        });
    return shortest(conditions, mostBytes);
  }

  /** The text of as many of the conditions together as fit. */
  static String shortest(List<Expression<Constraint>> conditions, int mostBytes) {
    List<Expression<Constraint>> kept = new ArrayList<>();
    int total = 0;
    for (var condition : conditions.stream().sorted(comparingInt(Hull::bytes)).toList()) {
      total += bytes(condition) + JOINT_BYTES;
      if (total > mostBytes) {
        break;
      }
      kept.add(condition);
    }
    return FilterGrammar.INSTANCE.print(Expression.all(kept));
  }

  private static Expression<Constraint> condition(String field, List<Domain> domains) {
    List<Interval> intervals = domains.stream().flatMap(it -> it.intervals().stream()).toList();
    List<Expression<Constraint>> alternatives = new ArrayList<>();
    for (Scalar.Type type : Scalar.Type.values()) {
      List<Interval> ofType =
          intervals.stream()
              .map(Interval.of(type)::overlap)
              .filter(interval -> !interval.isEmpty())
              .distinct()
              .sorted()
              .toList();
      if (ofType.isEmpty()) {
        continue;
      }
      List<Expression<Constraint>> bounds = bounds(field, type, ofType);
      if (bounds.isEmpty()) {
        return new Expression.Term<>(Constraint.exists(field));
      }
      alternatives.add(Expression.all(bounds));
    }
    return alternatives.isEmpty()
        ? new Expression.Term<>(Constraint.exists(field))
        : Expression.any(alternatives);
  }

  /** What holds for all values in the intervals, which are sorted and of that one type. */
  private static List<Expression<Constraint>> bounds(
      String field, Scalar.Type type, List<Interval> intervals) {
    if (intervals.size() <= MOST_LISTED
        && intervals.stream().allMatch(it -> it.isOneValue() && isLiteral(it.from().value()))) {
      return List.of(
          Expression.any(
              intervals.stream()
                  .map(it -> term(field, Operator.EQUAL, it.from().value()))
                  .toList()));
    }
    if (type == Scalar.Type.BOOLEAN) {
      return List.of();
    }
    List<Expression<Constraint>> bounds = new ArrayList<>();
    Cut from = intervals.get(0).from();
    if (Interval.of(type).from().isBefore(from) && isLiteral(from.value())) {
      bounds.add(term(field, from.after() ? Operator.GREATER : Operator.AT_LEAST, from.value()));
    }
    Cut to = intervals.stream().map(Interval::to).reduce(Cut::max).orElseThrow();
    if (to.isBefore(Interval.of(type).to()) && isLiteral(to.value())) {
      bounds.add(term(field, to.after() ? Operator.AT_MOST : Operator.LESS, to.value()));
    }
    return bounds;
  }

  /** Whether it is short, and parses back to itself. */
  private static boolean isLiteral(Scalar value) {
    return !(value instanceof Scalar.Str text)
        || (text.value().length() <= LONGEST_LITERAL
            && Text.normalize(text.value()).equals(text.value()));
  }

  private static Expression<Constraint> term(String field, Operator operator, Scalar literal) {
    return new Expression.Term<>(new Constraint(field, operator, literal));
  }

  private static int bytes(Expression<Constraint> condition) {
    return Text.bytes(FilterGrammar.INSTANCE.print(condition));
  }
}

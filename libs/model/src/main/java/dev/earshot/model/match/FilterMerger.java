package dev.earshot.model.match;

import static java.util.Comparator.comparingInt;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Derives one short filter from several, by bounding each field that all of them constrain. */
final class FilterMerger {
  private static final int MAX_LISTED = 4;
  private static final int LONGEST_LITERAL = 64;
  private static final int JOINT_BYTES = " and ()".length();

  private FilterMerger() {}

  /** The text of a filter that accepts whatever one of the conjunctions matches. */
  static String of(List<Conjunction> conjunctions, int maxBytes) {
    Map<String, List<AllowedFieldValues>> byField = new TreeMap<>();
    for (Conjunction conjunction : conjunctions) {
      for (Conjunction.FieldValues entry : conjunction.fields()) {
        byField.computeIfAbsent(entry.field(), field -> new ArrayList<>()).add(entry.values());
      }
    }
    List<BooleanExpression<FieldConstraint>> conditions = new ArrayList<>();
    byField.forEach(
        (field, valueSets) -> {
          if (valueSets.size() == conjunctions.size()) {
            conditions.add(condition(field, valueSets));
          }
        });
    return shortest(conditions, maxBytes);
  }

  /** Joins as many of the conditions with "and" as fit in so many bytes, shortest first. */
  static String shortest(List<BooleanExpression<FieldConstraint>> conditions, int maxBytes) {
    List<BooleanExpression<FieldConstraint>> kept = new ArrayList<>();
    int total = 0;
    for (var condition : conditions.stream().sorted(comparingInt(FilterMerger::bytes)).toList()) {
      total += bytes(condition) + JOINT_BYTES;
      if (total > maxBytes) {
        break;
      }
      kept.add(condition);
    }
    return FilterGrammar.INSTANCE.print(BooleanExpression.all(kept));
  }

  private static BooleanExpression<FieldConstraint> condition(
      String field, List<AllowedFieldValues> valueSets) {
    List<Interval> intervals = valueSets.stream().flatMap(it -> it.intervals().stream()).toList();
    List<BooleanExpression<FieldConstraint>> alternatives = new ArrayList<>();
    for (ScalarValue.Type type : ScalarValue.Type.values()) {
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
      List<BooleanExpression<FieldConstraint>> bounds = bounds(field, type, ofType);
      if (bounds.isEmpty()) {
        return new BooleanExpression.Term<>(FieldConstraint.exists(field));
      }
      alternatives.add(BooleanExpression.all(bounds));
    }
    return alternatives.isEmpty()
        ? new BooleanExpression.Term<>(FieldConstraint.exists(field))
        : BooleanExpression.any(alternatives);
  }

  /** What holds for all values in the intervals, which are sorted and of that one type. */
  private static List<BooleanExpression<FieldConstraint>> bounds(
      String field, ScalarValue.Type type, List<Interval> intervals) {
    if (intervals.size() <= MAX_LISTED
        && intervals.stream().allMatch(it -> it.isOneValue() && isLiteral(it.from().value()))) {
      return List.of(
          BooleanExpression.any(
              intervals.stream()
                  .map(it -> term(field, ComparisonOperator.EQUAL, it.from().value()))
                  .toList()));
    }
    if (type == ScalarValue.Type.BOOLEAN) {
      return List.of();
    }
    List<BooleanExpression<FieldConstraint>> bounds = new ArrayList<>();
    IntervalBound from = intervals.get(0).from();
    if (Interval.of(type).from().isBefore(from) && isLiteral(from.value())) {
      bounds.add(
          term(
              field,
              from.after() ? ComparisonOperator.GREATER : ComparisonOperator.AT_LEAST,
              from.value()));
    }
    IntervalBound to =
        intervals.stream().map(Interval::to).reduce(IntervalBound::max).orElseThrow();
    if (to.isBefore(Interval.of(type).to()) && isLiteral(to.value())) {
      bounds.add(
          term(
              field,
              to.after() ? ComparisonOperator.AT_MOST : ComparisonOperator.LESS,
              to.value()));
    }
    return bounds;
  }

  /** Whether it is short, and parses back to itself. */
  private static boolean isLiteral(ScalarValue value) {
    return !(value instanceof ScalarValue.Str text)
        || (text.value().length() <= LONGEST_LITERAL
            && UnicodeText.normalize(text.value()).equals(text.value()));
  }

  private static BooleanExpression<FieldConstraint> term(
      String field, ComparisonOperator operator, ScalarValue literal) {
    return new BooleanExpression.Term<>(new FieldConstraint(field, operator, literal));
  }

  private static int bytes(BooleanExpression<FieldConstraint> condition) {
    return UnicodeText.bytes(FilterGrammar.INSTANCE.print(condition));
  }
}

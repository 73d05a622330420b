package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

/** Summarizes the values of one field in bounded memory, as a condition that all of them meet. */
final class FieldValueSummarizer {
  private static final int MAX_LISTED = 8;
  private static final int LONGEST_LITERAL = 64;

  private final String field;

  /** For each type, all of its values while they are few, and always the least and the greatest. */
  private final Map<ScalarValue.Type, NavigableSet<ScalarValue>> values =
      new EnumMap<>(ScalarValue.Type.class);

  FieldValueSummarizer(String field) {
    this.field = field;
  }

  void add(ScalarValue value) {
    NavigableSet<ScalarValue> known = values.computeIfAbsent(value.type(), type -> new TreeSet<>());
    known.add(value);
    if (known.size() > MAX_LISTED + 1) {
      known.remove(known.higher(known.first()));
    }
  }

  /** A condition that holds for every value added. At least one must have been added. */
  BooleanExpression<FieldConstraint> condition() {
    return BooleanExpression.any(values.values().stream().map(this::describe).toList());
  }

  private BooleanExpression<FieldConstraint> describe(NavigableSet<ScalarValue> known) {
    if (known.size() <= MAX_LISTED && known.stream().allMatch(FieldValueSummarizer::isShort)) {
      return BooleanExpression.any(
          known.stream().map(value -> term(ComparisonOperator.EQUAL, value)).toList());
    }
    List<BooleanExpression<FieldConstraint>> conditions = new ArrayList<>();
    // Whatever lies between two strings starts with the prefix that they share.
    if (known.first() instanceof ScalarValue.Str least
        && known.last() instanceof ScalarValue.Str greatest) {
      int shared =
          Math.min(UnicodeText.sharedLength(least.value(), greatest.value()), LONGEST_LITERAL);
      String prefix = UnicodeText.head(least.value(), shared);
      if (!prefix.isEmpty() && UnicodeText.normalize(prefix).equals(prefix)) {
        conditions.add(term(ComparisonOperator.PREFIX, new ScalarValue.Str(prefix)));
      }
    }
    if (isShort(known.first())) {
      conditions.add(term(ComparisonOperator.AT_LEAST, known.first()));
    }
    if (isShort(known.last())) {
      conditions.add(term(ComparisonOperator.AT_MOST, known.last()));
    }
    return conditions.isEmpty()
        ? term(ComparisonOperator.PREFIX, new ScalarValue.Str(""))
        : BooleanExpression.all(conditions);
  }

  private static boolean isShort(ScalarValue value) {
    return !(value instanceof ScalarValue.Str string) || string.value().length() <= LONGEST_LITERAL;
  }

  private BooleanExpression<FieldConstraint> term(
      ComparisonOperator operator, ScalarValue literal) {
    return new BooleanExpression.Term<>(new FieldConstraint(field, operator, literal));
  }
}

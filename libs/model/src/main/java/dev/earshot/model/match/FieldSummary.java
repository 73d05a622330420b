package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

/** Summarizes the values of one field in bounded memory, as a condition that all of them meet. */
final class FieldSummary {
  private static final int MAX_LISTED = 8;
  private static final int LONGEST_LITERAL = 64;

  private final String field;

  /** For each type, all of its values while they are few, and always the least and the greatest. */
  private final Map<Scalar.Type, NavigableSet<Scalar>> values = new EnumMap<>(Scalar.Type.class);

  FieldSummary(String field) {
    this.field = field;
  }

  void add(Scalar value) {
    NavigableSet<Scalar> known = values.computeIfAbsent(value.type(), type -> new TreeSet<>());
    known.add(value);
    if (known.size() > MAX_LISTED + 1) {
      known.remove(known.higher(known.first()));
    }
  }

  /** A condition that holds for every value added. At least one must have been added. */
  BooleanExpression<FieldConstraint> condition() {
    return BooleanExpression.any(values.values().stream().map(this::describe).toList());
  }

  private BooleanExpression<FieldConstraint> describe(NavigableSet<Scalar> known) {
    if (known.size() <= MAX_LISTED && known.stream().allMatch(FieldSummary::isShort)) {
      return BooleanExpression.any(
          known.stream().map(value -> term(ComparisonOperator.EQUAL, value)).toList());
    }
    List<BooleanExpression<FieldConstraint>> conditions = new ArrayList<>();
    // Whatever lies between two strings starts with the prefix that they share.
    if (known.first() instanceof Scalar.Str least && known.last() instanceof Scalar.Str greatest) {
      int shared =
          Math.min(UnicodeText.sharedLength(least.value(), greatest.value()), LONGEST_LITERAL);
      String prefix = UnicodeText.head(least.value(), shared);
      if (!prefix.isEmpty() && UnicodeText.normalize(prefix).equals(prefix)) {
        conditions.add(term(ComparisonOperator.PREFIX, new Scalar.Str(prefix)));
      }
    }
    if (isShort(known.first())) {
      conditions.add(term(ComparisonOperator.AT_LEAST, known.first()));
    }
    if (isShort(known.last())) {
      conditions.add(term(ComparisonOperator.AT_MOST, known.last()));
    }
    return conditions.isEmpty()
        ? term(ComparisonOperator.PREFIX, new Scalar.Str(""))
        : BooleanExpression.all(conditions);
  }

  private static boolean isShort(Scalar value) {
    return !(value instanceof Scalar.Str string) || string.value().length() <= LONGEST_LITERAL;
  }

  private BooleanExpression<FieldConstraint> term(ComparisonOperator operator, Scalar literal) {
    return new BooleanExpression.Term<>(new FieldConstraint(field, operator, literal));
  }
}

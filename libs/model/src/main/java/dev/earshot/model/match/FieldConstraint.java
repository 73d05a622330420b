package dev.earshot.model.match;

import dev.earshot.v1.Value;
import java.util.Map;

/** One condition of a filter, such as {@code bitrate >= 256}. */
record FieldConstraint(String field, ComparisonOperator operator, ScalarValue literal) {
  /** The literal is a placeholder that nothing reads. */
  static FieldConstraint exists(String field) {
    return new FieldConstraint(field, ComparisonOperator.EXISTS, new ScalarValue.Bool(true));
  }

  boolean accepts(Map<String, Value> fields) {
    ScalarValue value = ScalarValue.of(fields.get(field));
    if (value == null
        || (value.type() != literal.type() && operator != ComparisonOperator.EXISTS)) {
      return false;
    }
    return switch (operator) {
      case EQUAL -> value.equals(literal);
      case NOT_EQUAL -> !value.equals(literal);
      case AT_MOST -> value.compareTo(literal) <= 0;
      case AT_LEAST -> value.compareTo(literal) >= 0;
      case LESS -> value.compareTo(literal) < 0;
      case GREATER -> value.compareTo(literal) > 0;
      case PREFIX -> ((ScalarValue.Str) value).value().startsWith(text());
      case SUFFIX -> ((ScalarValue.Str) value).value().endsWith(text());
      case CONTAINS -> ((ScalarValue.Str) value).value().contains(text());
      case EXISTS -> true;
    };
  }

  /** The literal of an operator that takes only strings. */
  String text() {
    return ((ScalarValue.Str) literal).value();
  }
}

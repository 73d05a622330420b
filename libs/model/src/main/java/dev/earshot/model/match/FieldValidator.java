package dev.earshot.model.match;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.v1.Value;
import java.util.Map;

/** Validates the fields of a message or a record. */
public final class FieldValidator {
  private FieldValidator() {}

  /** Refuses fields that are past a limit, or that a filter could not compare. */
  public static void check(Map<String, Value> fields) {
    InputLimit.FIELDS.check(fields.size());
    fields.forEach(FieldValidator::checkField);
  }

  private static void checkField(String name, Value value) {
    InputLimit.NAME.check(name);
    if (!UnicodeText.isUnicode(name)) {
      throw UnicodeText.notUnicode("a field's name");
    }
    if (value.getKindCase() == Value.KindCase.KIND_NOT_SET) {
      throw Refusal.invalid(field(name) + " has no value: give a boolean, a number or a string");
    }
    if (!Double.isFinite(value.getDoubleValue())) {
      throw Refusal.invalid(
          field(name) + " is " + value.getDoubleValue() + ": numbers must be finite");
    }
    if (!UnicodeText.isUnicode(value.getStringValue())) {
      throw UnicodeText.notUnicode(field(name));
    }
  }

  private static String field(String name) {
    return "field " + UnicodeText.quote(name);
  }
}

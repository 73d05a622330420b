package dev.earshot.operator.kube;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.Quantity;
import java.util.Set;

/** Tells whether an object in the API server still has every field that the operator gave it. */
final class DriftDetector {
  private static final Set<String> QUANTITY_MAPS = Set.of("requests", "limits");
  private static final Set<String> EMPTY = Set.of("\"\"", "false", "0");

  private DriftDetector() {}

  /**
   * The server and other controllers add fields and list items, drop empty values and respell
   * quantities. None of that is a difference.
   */
  static boolean matches(JsonNode wanted, JsonNode actual) {
    return matches(wanted, actual, false);
  }

  private static boolean matches(JsonNode wanted, JsonNode actual, boolean quantities) {
    if (wanted.isObject()) {
      return wanted.properties().stream()
          .allMatch(
              field ->
                  matches(
                      field.getValue(),
                      actual.path(field.getKey()),
                      quantities || QUANTITY_MAPS.contains(field.getKey())));
    }
    if (wanted.isArray()) {
      return wanted
          .valueStream()
          .allMatch(item -> actual.valueStream().anyMatch(other -> matches(item, other, false)));
    }
    if (actual.isMissingNode()) {
      return wanted.isNull() || EMPTY.contains(wanted.toString());
    }
    return wanted.asText().equals(actual.asText())
        || (quantities && isSameQuantity(wanted.asText(), actual.asText()));
  }

  private static boolean isSameQuantity(String one, String other) {
    try {
      return new Quantity(one).compareTo(new Quantity(other)) == 0;
    } catch (IllegalArgumentException | ArithmeticException malformed) {
      return false;
    }
  }
}

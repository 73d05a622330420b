package dev.earshot.cli;

import com.google.protobuf.Duration;
import dev.earshot.cli.json.FieldValueJson;
import dev.earshot.cli.json.Json;
import dev.earshot.model.Refusal;
import dev.earshot.model.text.TimeFormat;
import dev.earshot.v1.Value;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Parses the option values that have a syntax of their own: timeouts, pairs and fields. */
final class OptionValueParser {
  private OptionValueParser() {}

  /** A duration, or a bare number of seconds. */
  static Duration timeout(String text) {
    Duration timeout =
        TimeFormat.parseDuration("--timeout", text.matches("[\\d.]+") ? text + "s" : text);
    // A peer would read zero as its default timeout, which is not what the user asked for.
    if (timeout.equals(Duration.getDefaultInstance())) {
      throw Refusal.invalid("--timeout must be positive");
    }
    return timeout;
  }

  /** Splits each {@code KEY=VALUE} at its first {@code =}. */
  static Map<String, String> pairs(String option, List<String> arguments) {
    Map<String, String> pairs = new LinkedHashMap<>();
    for (String argument : arguments) {
      int equals = argument.indexOf('=');
      if (equals < 1) {
        throw Refusal.invalid(option + " takes KEY=VALUE, not '" + argument + "'");
      }
      String key = argument.substring(0, equals);
      if (pairs.put(key, argument.substring(equals + 1)) != null) {
        throw Refusal.invalid(option + " gives '" + key + "' twice");
      }
    }
    return pairs;
  }

  /** The arguments of {@code --field}. */
  static Map<String, Value> fields(List<String> arguments) {
    Map<String, Value> fields = new LinkedHashMap<>();
    pairs("--field", arguments).forEach((name, text) -> fields.put(name, fieldValue(text)));
    return fields;
  }

  /** A JSON boolean, number or string if the text is one, and otherwise the text itself. */
  private static Value fieldValue(String text) {
    Value asText = Value.newBuilder().setStringValue(text).build();
    Object literal;
    try {
      literal = Json.parse(text);
    } catch (Refusal notJson) {
      return asText;
    }
    if (literal instanceof BigInteger && !FieldValueJson.fitsExactly(literal)) {
      throw Refusal.invalid(
          text + " does not fit in 64 bits; write '\"" + text + "\"' to send it as text");
    }
    return FieldValueJson.fromJson(literal).orElse(asText);
  }
}

package dev.earshot.cli.input;

import dev.earshot.cli.json.Json;
import dev.earshot.files.TextFile;
import dev.earshot.v1.Value;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Finds the JSON fields whose strings are all numbers, as converters from CSV leave them. */
final class NumericStringFieldDetector {
  private static final Pattern NUMBER = Pattern.compile("-?(0|[1-9]\\d{0,18})(\\.\\d++)?");

  private final Map<String, Long> firstLines = new LinkedHashMap<>();
  private final Set<String> withText = new HashSet<>();

  void add(long line, Map<String, Value> fields) {
    fields.forEach(
        (name, value) -> {
          if (value.hasStringValue() && NUMBER.matcher(value.getStringValue()).matches()) {
            firstLines.putIfAbsent(name, line);
          } else if (value.hasStringValue()) {
            withText.add(name);
          }
        });
  }

  void noteIn(TextFile file) {
    firstLines.keySet().removeAll(withText);
    firstLines.forEach(
        (name, line) ->
            file.note(
                line, Json.write(name) + " has numbers in quotes, which filters see as text"));
  }
}

package dev.earshot.peer.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.Duration;
import dev.earshot.model.Refusal;
import dev.earshot.model.text.TimeFormat;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;

/**
 * Typed access to a request's JSON object. A null counts as left out, and an error names the key at
 * fault.
 */
final class JsonBody {
  private final JsonNode json;

  JsonBody(JsonNode json, List<String> keys) {
    this.json = json;
    if (!json.isObject()) {
      throw mistyped("the body", "an object", json);
    }
    for (Map.Entry<String, JsonNode> member : json.properties()) {
      if (!keys.contains(member.getKey())) {
        throw Refusal.invalid(
            "unknown key \"%s\"; the keys are %s"
                .formatted(member.getKey(), String.join(", ", keys)));
      }
    }
  }

  boolean has(String key) {
    return json.hasNonNull(key);
  }

  Optional<String> text(String key) {
    return get(key).map(value -> text(quoted(key), value));
  }

  boolean flag(String key) {
    if (has(key) && !json.get(key).isBoolean()) {
      throw mistyped(quoted(key), "true or false", json.get(key));
    }
    return json.path(key).booleanValue();
  }

  Optional<Long> number(String key, long max) {
    return get(key)
        .map(
            value -> {
              if (!value.isIntegralNumber()
                  || !value.canConvertToLong()
                  || value.longValue() < 0
                  || value.longValue() > max) {
                throw mistyped(quoted(key), "a whole number from 0 to " + max, value);
              }
              return value.longValue();
            });
  }

  Optional<Duration> duration(String key) {
    return text(key).map(text -> TimeFormat.parseDuration(quoted(key), text));
  }

  List<String> texts(String key) {
    if (has(key) && !json.get(key).isArray()) {
      throw mistyped(quoted(key), "an array of strings", json.get(key));
    }
    List<String> texts = new ArrayList<>();
    json.path(key).forEach(value -> texts.add(text("each of " + quoted(key), value)));
    return texts;
  }

  /** An array of objects, each of which may have the given keys. */
  List<JsonBody> objects(String key, List<String> keys) {
    if (has(key) && !json.get(key).isArray()) {
      throw mistyped(quoted(key), "an array of objects", json.get(key));
    }
    List<JsonBody> objects = new ArrayList<>();
    for (JsonNode value : json.path(key)) {
      if (!value.isObject()) {
        throw mistyped("each of " + quoted(key), "an object", value);
      }
      objects.add(new JsonBody(value, keys));
    }
    return objects;
  }

  /** {@code read} gets the words that name a value in an error, and the value. */
  <T> Map<String, T> map(String key, BiFunction<String, JsonNode, T> read) {
    if (has(key) && !json.get(key).isObject()) {
      throw mistyped(quoted(key), "an object", json.get(key));
    }
    Map<String, T> map = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> member : json.path(key).properties()) {
      String name = unicode("a name in " + quoted(key), member.getKey());
      map.put(name, read.apply(quoted(name) + " in " + quoted(key), member.getValue()));
    }
    return map;
  }

  static String text(String what, JsonNode value) {
    if (!value.isTextual()) {
      throw mistyped(what, "a string", value);
    }
    return unicode(what, value.textValue());
  }

  static Refusal mistyped(String what, String expected, JsonNode value) {
    String found =
        value.isContainerNode() || value.isTextual()
            ? "a JSON " + value.getNodeType().name().toLowerCase(Locale.ROOT)
            : value.asText();
    return Refusal.invalid(what + " must be " + expected + ", not " + found);
  }

  /** JSON can spell half a surrogate pair, which UTF-8 would turn into a question mark. */
  private static String unicode(String what, String text) {
    if (text.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE)) {
      throw Refusal.invalid(what + " is not valid Unicode: it has half of a surrogate pair");
    }
    return text;
  }

  private Optional<JsonNode> get(String key) {
    return has(key) ? Optional.of(json.get(key)) : Optional.empty();
  }

  private static String quoted(String key) {
    return '"' + key + '"';
  }
}

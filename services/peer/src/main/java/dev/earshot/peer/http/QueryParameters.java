package dev.earshot.peer.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Duration;
import dev.earshot.model.Refusal;
import dev.earshot.model.text.TimeFormat;
import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A URL's query. A misspelt parameter is refused, since ignoring it would select too much. */
final class QueryParameters {
  private final Map<String, List<String>> values = new HashMap<>();

  QueryParameters(@Nullable String query, List<String> names) {
    for (String pair : query == null ? new String[0] : query.split("&", -1)) {
      if (!pair.isEmpty()) {
        add(pair.split("=", 2), names);
      }
    }
  }

  private void add(String[] pair, List<String> names) {
    String name = decode(pair[0]);
    if (!names.contains(name)) {
      throw Refusal.invalid(
          "unknown parameter \"%s\"; this route takes %s"
              .formatted(name, names.isEmpty() ? "none" : String.join(", ", names)));
    }
    values
        .computeIfAbsent(name, absent -> new ArrayList<>())
        .add(pair.length == 2 ? decode(pair[1]) : "");
  }

  boolean has(String name) {
    return values.containsKey(name);
  }

  List<String> all(String name) {
    return values.getOrDefault(name, List.of());
  }

  /** Empty if it is left out. */
  String text(String name) {
    if (all(name).size() > 1) {
      throw Refusal.invalid("parameter \"" + name + "\" is given more than once");
    }
    return has(name) ? all(name).get(0) : "";
  }

  /** Tells a parameter that is empty from one that is left out. */
  Optional<String> given(String name) {
    return has(name) ? Optional.of(text(name)) : Optional.empty();
  }

  Optional<Duration> duration(String name) {
    return given(name).map(text -> TimeFormat.parseDuration("parameter \"" + name + '"', text));
  }

  boolean flag(String name, boolean ifLeftOut) {
    return switch (text(name)) {
      case "" -> has(name) || ifLeftOut;
      case "true", "1" -> true;
      case "false", "0" -> false;
      default ->
          throw Refusal.invalid(
              "parameter \"%s\" must be true or false, not \"%s\"".formatted(name, text(name)));
    };
  }

  /**
   * Decodes by way of bytes, because curl sends UTF-8 unescaped, and the server reads each byte as
   * one character.
   */
  private static String decode(String raw) {
    try {
      byte[] bytes = URLDecoder.decode(raw, ISO_8859_1).getBytes(ISO_8859_1);
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (IllegalArgumentException | CharacterCodingException malformed) {
      throw Refusal.invalid("\"" + raw + "\" in the URL is not percent-encoded UTF-8");
    }
  }
}

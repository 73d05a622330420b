package dev.earshot.cli.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.earshot.model.Refusal;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * JSON as maps, lists, strings, booleans, null and exact numbers ({@code BigInteger} and {@code
 * BigDecimal}). Built on Jackson's streaming layer, as its object mapper is slow to start.
 */
public final class Json {
  private static final JsonFactory FACTORY =
      JsonFactory.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();

  private Json() {}

  public static String write(@Nullable Object value) {
    StringWriter text = new StringWriter();
    try (JsonGenerator generator = FACTORY.createGenerator(text)) {
      write(value, generator);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  private static void write(@Nullable Object value, JsonGenerator generator) throws IOException {
    if (value instanceof Map<?, ?> object) {
      generator.writeStartObject();
      for (Map.Entry<?, ?> entry : object.entrySet()) {
        generator.writeFieldName(entry.getKey().toString());
        write(entry.getValue(), generator);
      }
      generator.writeEndObject();
    } else if (value instanceof Iterable<?> items) {
      generator.writeStartArray();
      for (Object item : items) {
        write(item, generator);
      }
      generator.writeEndArray();
    } else {
      generator.writeObject(value);
    }
  }

  /** Reads exactly one value, or throws a {@link Refusal}. */
  public static @Nullable Object parse(String text) {
    try (JsonParser parser = FACTORY.createParser(text)) {
      if (parser.nextToken() == null) {
        throw Refusal.invalid("expected JSON, and found nothing");
      }
      Object value = read(parser);
      if (parser.nextToken() != null) {
        throw Refusal.invalid(
            "more follows the JSON value, at column "
                + parser.currentTokenLocation().getColumnNr());
      }
      return value;
    } catch (JsonProcessingException e) {
      throw Refusal.invalid(describe(e));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Reads exactly one object, or throws a {@link Refusal}. */
  public static Map<String, @Nullable Object> parseObject(String text) {
    if (!(parse(text) instanceof Map<?, ?> parsed)) {
      throw Refusal.invalid("expected a JSON object, in { }");
    }
    Map<String, @Nullable Object> object = new LinkedHashMap<>();
    parsed.forEach((key, value) -> object.put(key.toString(), value));
    return object;
  }

  private static @Nullable Object read(JsonParser parser) throws IOException {
    return switch (parser.currentToken()) {
      case START_OBJECT -> {
        Map<String, @Nullable Object> object = new LinkedHashMap<>();
        while (parser.nextToken() != JsonToken.END_OBJECT) {
          String key = wellFormed(parser.currentName());
          parser.nextToken();
          object.put(key, read(parser));
        }
        yield object;
      }
      case START_ARRAY -> {
        List<@Nullable Object> items = new ArrayList<>();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          items.add(read(parser));
        }
        yield items;
      }
      case VALUE_STRING -> wellFormed(parser.getText());
      case VALUE_NUMBER_INT -> parser.getBigIntegerValue();
      case VALUE_NUMBER_FLOAT -> parser.getDecimalValue();
      case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
      default -> null;
    };
  }

  /** Half a surrogate pair would turn into a question mark on the wire. */
  private static String wellFormed(String text) {
    if (!UTF_8.newEncoder().canEncode(text)) {
      throw Refusal.invalid("a string holds half of a surrogate pair");
    }
    return text;
  }

  private static String describe(JsonProcessingException problem) {
    String cause =
        problem instanceof JsonEOFException
            ? "it ends before it is complete"
            // Jackson's message goes on to name its own settings, which mean nothing to a user.
            : problem.getOriginalMessage()
                .split(": enable `| \\(not recog| \\(for |, from `", 2)[0];
    String where =
        problem.getLocation() == null ? "" : " at column " + problem.getLocation().getColumnNr();
    return "bad JSON" + where + ": " + cause;
  }
}

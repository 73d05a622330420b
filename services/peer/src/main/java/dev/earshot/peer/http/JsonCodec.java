package dev.earshot.peer.http;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.earshot.model.Refusal;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Reads and writes JSON text. */
final class JsonCodec {
  /** Far more than a valid request has. Each token becomes an object, however short it is. */
  private static final long MAX_TOKENS = 100_000;

  private static final JsonMapper MAPPER =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxTokenCount(MAX_TOKENS).build())
                  .build())
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(JsonWriteFeature.COMBINE_UNICODE_SURROGATES_IN_UTF8)
          .build();

  private JsonCodec() {}

  static ObjectNode object() {
    return MAPPER.createObjectNode();
  }

  /** A tree or a map, as one line of UTF-8. */
  static byte[] write(Object json) {
    try {
      return MAPPER.writeValueAsBytes(json);
    } catch (JsonProcessingException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  /** An empty body is an empty object. */
  static JsonNode read(byte[] body) {
    return read("the body", body);
  }

  static JsonNode read(String what, byte[] text) {
    try (JsonParser parser = MAPPER.createParser(text)) {
      JsonNode json = MAPPER.readTree(parser);
      if (parser.nextToken() != null) {
        throw Refusal.invalid(what + " is not valid JSON: something follows its first value");
      }
      return json == null ? object() : json;
    } catch (JsonProcessingException malformed) {
      JsonLocation at = malformed.getLocation();
      throw Refusal.invalid(
          what
              + " is not valid JSON"
              + (at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr())
              + ": "
              + malformed.getOriginalMessage().replaceAll(" ?\\([^(]*\\[Source: .*", ""));
    } catch (IOException malformed) {
      throw Refusal.invalid(what + " is not valid JSON: " + malformed.getMessage());
    }
  }
}

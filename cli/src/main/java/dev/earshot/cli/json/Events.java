package dev.earshot.cli.json;

import com.google.protobuf.ByteString;
import dev.earshot.v1.Event;
import dev.earshot.v1.Gap;
import dev.earshot.v1.Message;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** A subscription's events as JSON lines, with the keys that the HTTP API uses. */
public final class Events {
  private Events() {}

  public static Map<String, Object> line(Event event) {
    Map<String, Object> line = Json.object("event", lowerCase(event.getKindCase().name()));
    line.putAll(
        switch (event.getKindCase()) {
          case READY ->
              Json.object(
                  "ready", true,
                  "member_id", event.getReady().getMemberId(),
                  "name", event.getReady().getName(),
                  "peer", event.getReady().getPeer());
          case MESSAGE -> message(event.getMessage());
          case GAP ->
              Json.object("reason", reason(event.getGap()), "detail", event.getGap().getDetail());
          case CONFIG ->
              Json.object("properties", new TreeMap<>(event.getConfig().getPropertiesMap()));
          case PROGRESS, KIND_NOT_SET -> Json.object();
        });
    line.put("cursor", event.getCursor());
    return line;
  }

  public static String reason(Gap gap) {
    return lowerCase(gap.getReason().name().replace("GAP_REASON_", ""));
  }

  private static Map<String, Object> message(Message message) {
    Map<String, Object> json =
        Json.object(
            "id", message.getId(),
            "topic", message.getTopic(),
            "fields", Values.toJson(new TreeMap<>(message.getFieldsMap())));
    putPayload(json, message.getPayload(), message.getContentType());
    if (!message.getAudience().isEmpty()) {
      json.put("audience", message.getAudience());
    }
    if (message.getHeadersCount() > 0) {
      json.put("headers", new TreeMap<>(message.getHeadersMap()));
    }
    if (message.hasPriority()) {
      json.put("priority", message.getPriority());
    }
    if (message.hasPreservation()) {
      json.put("preservation", message.getPreservation());
    }
    if (message.hasTtl()) {
      json.put("ttl", Times.format(message.getTtl()));
    }
    if (message.hasValidFrom()) {
      json.put("valid_from", Times.format(message.getValidFrom()));
    }
    if (message.hasRetain()) {
      json.put("retain", Times.format(message.getRetain()));
    }
    return json;
  }

  static void putPayload(Map<String, Object> json, ByteString payload, String contentType) {
    if (payload.isValidUtf8()) {
      json.put("text", payload.toStringUtf8());
    } else {
      json.put("base64", Base64.getEncoder().encodeToString(payload.toByteArray()));
    }
    if (!contentType.isEmpty()) {
      json.put("content_type", contentType);
    }
  }

  private static String lowerCase(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}

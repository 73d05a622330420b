package dev.earshot.peer.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.model.text.ApiJson;
import dev.earshot.model.text.TimeFormat;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.v1.Value;
import java.util.Base64;
import java.util.List;

/** Reads a message, in the form in which {@link ApiJson} writes one. */
final class MessageJson {
  static final List<String> KEYS =
      List.of(
          "id",
          "topic",
          "audience",
          "fields",
          "headers",
          "text",
          "base64",
          "content_type",
          "priority",
          "preservation",
          "ttl",
          "valid_from",
          "retain",
          "traceparent",
          "tracestate");

  private static final int MAX_PRIORITY = 9;

  private MessageJson() {}

  static Message read(JsonBody body) {
    Message.Builder message =
        Message.newBuilder()
            .putAllFields(body.map("fields", MessageJson::readValue))
            .putAllHeaders(body.map("headers", JsonBody::text))
            .setPayload(readPayload(body));
    body.text("id").ifPresent(message::setId);
    body.text("topic").ifPresent(message::setTopic);
    body.text("audience").ifPresent(message::setAudience);
    body.text("content_type").ifPresent(message::setContentType);
    body.number("priority", MAX_PRIORITY).map(Long::intValue).ifPresent(message::setPriority);
    body.number("preservation", MAX_PRIORITY)
        .map(Long::intValue)
        .ifPresent(message::setPreservation);
    body.duration("ttl").ifPresent(message::setTtl);
    body.duration("retain").ifPresent(message::setRetain);
    body.text("valid_from")
        .ifPresent(text -> message.setValidFrom(TimeFormat.parseTime("\"valid_from\"", text)));
    String state = body.text("tracestate").orElse("");
    body.text("traceparent")
        .map(parent -> TraceContext.newBuilder().setTraceparent(parent).setTracestate(state))
        .ifPresent(message::setTraceContext);
    return message.build();
  }

  private static ByteString readPayload(JsonBody body) {
    if (body.has("text") && body.has("base64")) {
      throw Refusal.invalid("give the payload as \"text\" or as \"base64\", not both");
    }
    return body.text("base64")
        .map(MessageJson::decode)
        .orElseGet(() -> ByteString.copyFromUtf8(body.text("text").orElse("")));
  }

  private static ByteString decode(String base64) {
    try {
      // The base64 command breaks its output into lines.
      return ByteString.copyFrom(
          Base64.getDecoder().decode(base64.replace("\n", "").replace("\r", "")));
    } catch (IllegalArgumentException malformed) {
      throw Refusal.invalid("\"base64\" is not valid base64: " + malformed.getMessage());
    }
  }

  private static Value readValue(String what, JsonNode json) {
    Value.Builder value = Value.newBuilder();
    if (json.isBoolean()) {
      value.setBoolValue(json.booleanValue());
    } else if (json.isTextual()) {
      value.setStringValue(JsonBody.text(what, json));
    } else if (json.isFloatingPointNumber()) {
      value.setDoubleValue(json.doubleValue());
    } else if (!json.isIntegralNumber()) {
      throw JsonBody.mistyped(what, "a boolean, a number or a string", json);
    } else if (json.canConvertToLong()) {
      value.setIntValue(json.longValue());
    } else {
      throw Refusal.invalid(what + " does not fit in 64 bits; send it as a string or a decimal");
    }
    return value.build();
  }
}

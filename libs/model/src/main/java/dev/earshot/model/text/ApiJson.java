package dev.earshot.model.text;

import com.google.protobuf.ByteString;
import dev.earshot.v1.Event;
import dev.earshot.v1.Gap;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.MemberInfo;
import dev.earshot.v1.Message;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.Space;
import dev.earshot.v1.Value;
import java.math.BigInteger;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * Converts the API's messages to the JSON that the HTTP API and the command line share. The results
 * are plain maps, which any JSON writer can print.
 */
public final class ApiJson {
  private ApiJson() {}

  /** An object that keeps the order of its keys, given as key, value, key, value. */
  public static Map<String, Object> object(Object... keysAndValues) {
    Map<String, Object> object = new LinkedHashMap<>();
    for (int i = 0; i < keysAndValues.length; i += 2) {
      object.put((String) keysAndValues[i], keysAndValues[i + 1]);
    }
    return object;
  }

  public static String kind(Event event) {
    return word(event.getKindCase(), "");
  }

  /** How users spell a constant: in lower case, without the prefix that protobuf's enums have. */
  static String word(Enum<?> constant, String prefix) {
    return constant.name().replace(prefix, "").toLowerCase(Locale.ROOT);
  }

  /** Empty for an event that only moves the cursor. */
  public static Map<String, Object> data(Event event) {
    return switch (event.getKindCase()) {
      case READY ->
          object(
              "member_id", event.getReady().getMemberId(),
              "name", event.getReady().getName(),
              "peer", event.getReady().getPeer());
      case MESSAGE -> message(event.getMessage());
      case GAP -> object("reason", reason(event.getGap()), "detail", event.getGap().getDetail());
      case CONFIG -> object("properties", new TreeMap<>(event.getConfig().getPropertiesMap()));
      case PROGRESS, KIND_NOT_SET -> object();
      case BUNDLE -> throw new IllegalArgumentException("a bundle must be unpacked first");
    };
  }

  public static String reason(Gap gap) {
    return word(gap.getReason(), "GAP_REASON_");
  }

  private static Map<String, Object> message(Message message) {
    Map<String, Object> json = object("id", message.getId(), "topic", message.getTopic());
    json.put("fields", fields(new TreeMap<>(message.getFieldsMap())));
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
      json.put("ttl", TimeFormat.format(message.getTtl()));
    }
    if (message.hasValidFrom()) {
      json.put("valid_from", TimeFormat.format(message.getValidFrom()));
    }
    if (message.hasRetain()) {
      json.put("retain", TimeFormat.format(message.getRetain()));
    }
    if (message.hasTraceContext()) {
      json.put("traceparent", message.getTraceContext().getTraceparent());
    }
    if (!message.getTraceContext().getTracestate().isEmpty()) {
      json.put("tracestate", message.getTraceContext().getTracestate());
    }
    return json;
  }

  public static void putPayload(Map<String, Object> json, ByteString payload, String contentType) {
    if (payload.isValidUtf8()) {
      json.put("text", payload.toStringUtf8());
    } else {
      json.put("base64", Base64.getEncoder().encodeToString(payload.toByteArray()));
    }
    if (!contentType.isEmpty()) {
      json.put("content_type", contentType);
    }
  }

  public static Map<String, Object> fields(Map<String, Value> fields) {
    Map<String, Object> json = new LinkedHashMap<>();
    fields.forEach((name, value) -> json.put(name, value(value)));
    return json;
  }

  public static Object value(Value value) {
    return switch (value.getKindCase()) {
      case BOOL_VALUE -> value.getBoolValue();
      case INT_VALUE -> value.getIntValue();
      case DOUBLE_VALUE -> value.getDoubleValue();
      case STRING_VALUE, KIND_NOT_SET -> value.getStringValue();
    };
  }

  public static Map<String, Object> summary(QuerySummary summary) {
    Map<String, Object> json =
        object(
            "asked", summary.getAsked(),
            "answered", summary.getAnswered(),
            "complete", summary.getComplete(),
            "missing", summary.getMissingList(),
            "unreachable", summary.getUnreachableList());
    if (summary.getLimited()) {
      json.put("limited", true);
    }
    if (summary.hasRoute()) {
      json.put("route", OverlayJson.route(summary.getRoute()));
    }
    return json;
  }

  public static Map<String, Object> members(ListMembersResponse found) {
    return object(
        "members", found.getMembersList().stream().map(ApiJson::member).toList(),
        "total", found.getTotal(),
        "complete", found.getComplete(),
        "unreachable", found.getUnreachableList());
  }

  public static Map<String, Object> member(MemberInfo member) {
    return object(
        "id", member.getId(),
        "name", member.getName(),
        "peer", member.getPeer(),
        "kind", word(member.getKind(), "MEMBER_KIND_"),
        "attributes", member.getAttributesList(),
        "topic", member.getTopic(),
        "exact", member.getExact(),
        "filter", member.getFilter());
  }

  public static Map<String, Object> space(Space space) {
    return object(
        "name", space.getName(),
        "topology", space.getTopology(),
        "topology_settings", new TreeMap<>(space.getTopologySettingsMap()),
        "group", space.getGroup(),
        "uri", space.getUri(),
        "keywords", space.getKeywordsList(),
        "properties", new TreeMap<>(space.getPropertiesMap()),
        "peers", space.getPeers(),
        "grants", space.getGrantsList().stream().map(GrantRules::json).toList(),
        "incarnation", new BigInteger(Long.toUnsignedString(space.getIncarnation())),
        "revision", space.getRevision());
  }

  public static Map<String, Object> peer(PeerInfo peer) {
    return object(
        "id", peer.getId(),
        "name", peer.getName(),
        "address", peer.getAddress(),
        "labels", peer.getLabelsList());
  }
}

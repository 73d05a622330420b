package dev.earshot.overlay.delivery;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import dev.earshot.model.Limit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Fields;
import dev.earshot.model.match.Topic;
import dev.earshot.overlay.broadcast.Shipment;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.v1.Value;
import dev.earshot.wire.overlay.Parcel;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A message that has passed every check, and has its id. */
public final class Draft {
  private static final int DEFAULT_LEVEL = 4;
  private static final int MAX_LEVEL = 9;

  /** The start of the year 1 and of the year 10000, between which a timestamp is valid. */
  private static final long FIRST_SECOND = -62_135_596_800L;

  private static final long END_SECOND = 253_402_300_800L;

  private final Message message;
  private final Topic topic;
  private final Audience audience;
  private @Nullable ByteString bytes;

  private Draft(Message message, Topic topic, Audience audience) {
    this.message = message;
    this.topic = topic;
    this.audience = audience;
  }

  public static Draft of(Message message, Supplier<String> newId) {
    return of(message, newId, null, new ParseCache());
  }

  /** The message carries {@code sampled} in place of any context that it came with. */
  public static Draft of(
      Message message, Supplier<String> newId, @Nullable TraceContext sampled, ParseCache parsed) {
    Draft draft = ofWellFormed(message, newId, sampled, parsed);
    XmlPayloads.check(message.getContentType(), message.getPayload());
    return draft;
  }

  /** For a payload that is not XML, or is XML that the caller has written itself. */
  public static Draft ofWellFormed(
      Message message, Supplier<String> newId, @Nullable TraceContext sampled, ParseCache parsed) {
    Limit.ID.check(message.getId());
    checkBounds(message.getFieldsMap(), message.getContentType(), message.getPayload());
    Limit.HEADERS.check(message.getHeadersCount());
    if (message.getHeadersCount() > 0) {
      message.getHeadersMap().keySet().forEach(Limit.NAME::check);
    }
    Limit.MESSAGE.check(sizeWithoutContext(message));
    checkLevel("priority", priority(message));
    checkLevel("preservation", preservation(message));
    checkTimes(message);
    Topic topic = parsed.topic(message.getTopic());
    Audience audience = parsed.audience(message.getAudience());
    if (sampled == null
        && !message.hasTraceContext()
        && !message.getId().isEmpty()
        && message.getTopic().equals(topic.toString())) {
      return new Draft(message, topic, audience);
    }
    Message.Builder complete =
        message.toBuilder()
            .setId(message.getId().isEmpty() ? newId.get() : message.getId())
            .setTopic(topic.toString())
            .clearTraceContext();
    if (sampled != null) {
      complete.setTraceContext(sampled);
    }
    return new Draft(complete.build(), topic, audience);
  }

  public String id() {
    return message.getId();
  }

  /** The same under another id that this peer has made. */
  public Draft withId(String id) {
    return id.equals(id())
        ? this
        : new Draft(message.toBuilder().setId(id).build(), topic, audience);
  }

  Message message() {
    return message;
  }

  ByteString bytes() {
    if (bytes == null) {
      bytes = message.toByteString();
    }
    return bytes;
  }

  String orderKey() {
    return priority(message) + message.getTopic() + '\0' + audience;
  }

  /** Whether the two can be in one bundle. A sampled message has a way of its own to show. */
  boolean travelsWith(Draft other) {
    return !message.hasTraceContext()
        && !other.message.hasTraceContext()
        && topic.equals(other.topic)
        && audience.equals(other.audience)
        && priority(message) == priority(other.message)
        && preservation(message) == preservation(other.message)
        && message.getTtl().equals(other.message.getTtl());
  }

  /** An empty parcel, in the message's trace if it has one. */
  Parcel.Builder newParcel() {
    Parcel.Builder parcel = Parcel.newBuilder();
    return message.hasTraceContext() ? parcel.setTraceContext(message.getTraceContext()) : parcel;
  }

  static int priority(Message message) {
    return message.hasPriority() ? message.getPriority() : DEFAULT_LEVEL;
  }

  static int preservation(Message message) {
    return message.hasPreservation() ? message.getPreservation() : DEFAULT_LEVEL;
  }

  /** When a message that was accepted at the given time stops being valid. */
  static long expiry(Message message, long acceptedAt) {
    return message.hasTtl() ? acceptedAt + Durations.toMillis(message.getTtl()) : Shipment.NEVER;
  }

  /** The checks that messages and records share. */
  static void checkContent(Map<String, Value> fields, String contentType, ByteString payload) {
    checkBounds(fields, contentType, payload);
    XmlPayloads.check(contentType, payload);
  }

  private static void checkBounds(
      Map<String, Value> fields, String contentType, ByteString payload) {
    Limit.PAYLOAD.check(payload.size());
    Limit.CONTENT_TYPE.check(contentType);
    Fields.check(fields);
  }

  /** Whether a message fits must not depend on whether it happens to be sampled. */
  private static int sizeWithoutContext(Message message) {
    int context =
        message.hasTraceContext()
            ? CodedOutputStream.computeMessageSize(
                Message.TRACE_CONTEXT_FIELD_NUMBER, message.getTraceContext())
            : 0;
    return message.getSerializedSize() - context;
  }

  private static void checkLevel(String name, int level) {
    if (level < 0 || level > MAX_LEVEL) {
      throw Refusal.invalid(name + " must be 0 to 9, not " + Integer.toUnsignedString(level));
    }
  }

  private static void checkTimes(Message message) {
    if (message.hasTtl()) {
      Durations.checkPeriod("ttl", message.getTtl());
    }
    if (message.hasRetain()) {
      Durations.checkPeriod("retain", message.getRetain());
    }
    if (message.hasValidFrom()) {
      if (!message.hasRetain()) {
        throw Refusal.invalid("valid_from needs retain: only the cache can hold a message back");
      }
      long second = message.getValidFrom().getSeconds();
      if (second < FIRST_SECOND || second >= END_SECOND) {
        throw Refusal.invalid("valid_from must be in the years 1 to 9999");
      }
    }
  }
}

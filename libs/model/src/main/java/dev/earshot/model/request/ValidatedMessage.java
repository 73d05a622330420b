package dev.earshot.model.request;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.FieldValidator;
import dev.earshot.model.match.Topic;
import dev.earshot.model.text.XmlPayloadValidator;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.v1.Value;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A message to be published that has passed every check, and has its id. */
public final class ValidatedMessage {
  private static final int DEFAULT_LEVEL = 4;
  private static final int MAX_LEVEL = 9;

  /** The start of the year 1 and of the year 10000, between which a timestamp is valid. */
  private static final long FIRST_SECOND = -62_135_596_800L;

  private static final long END_SECOND = 253_402_300_800L;

  private final Message message;
  private final Topic topic;
  private final Audience audience;
  private @Nullable ByteString bytes;

  private ValidatedMessage(Message message, Topic topic, Audience audience) {
    this.message = message;
    this.topic = topic;
    this.audience = audience;
  }

  public static ValidatedMessage of(Message message, Supplier<String> newId) {
    return of(message, newId, null, new TopicAndAudienceCache());
  }

  /**
   * Checks a message, and gives it an id if it has none.
   *
   * @param sampled the trace context that replaces any that the message came with; null if it is
   *     not traced
   */
  public static ValidatedMessage of(
      Message message,
      Supplier<String> newId,
      @Nullable TraceContext sampled,
      TopicAndAudienceCache parsed) {
    ValidatedMessage checked = ofWellFormed(message, newId, sampled, parsed);
    XmlPayloadValidator.check(message.getContentType(), message.getPayload());
    return checked;
  }

  /** Skips the XML check: for a payload that is not XML, or that the caller has generated. */
  public static ValidatedMessage ofWellFormed(
      Message message,
      Supplier<String> newId,
      @Nullable TraceContext sampled,
      TopicAndAudienceCache parsed) {
    InputLimit.ID.check(message.getId());
    checkBounds(message.getFieldsMap(), message.getContentType(), message.getPayload());
    InputLimit.HEADERS.check(message.getHeadersCount());
    if (message.getHeadersCount() > 0) {
      message.getHeadersMap().keySet().forEach(InputLimit.NAME::check);
    }
    InputLimit.MESSAGE.check(sizeWithoutContext(message));
    checkLevel("priority", priority(message));
    checkLevel("preservation", preservation(message));
    checkTimes(message);
    Topic topic = parsed.topic(message.getTopic());
    Audience audience = parsed.audience(message.getAudience());
    if (sampled == null
        && !message.hasTraceContext()
        && !message.getId().isEmpty()
        && message.getTopic().equals(topic.toString())) {
      return new ValidatedMessage(message, topic, audience);
    }
    Message.Builder complete =
        message.toBuilder()
            .setId(message.getId().isEmpty() ? newId.get() : message.getId())
            .setTopic(topic.toString())
            .clearTraceContext();
    if (sampled != null) {
      complete.setTraceContext(sampled);
    }
    return new ValidatedMessage(complete.build(), topic, audience);
  }

  public String id() {
    return message.getId();
  }

  /**
   * The same message under another id. The id is not checked, so it must be one that this peer
   * generated.
   */
  public ValidatedMessage withId(String id) {
    return id.equals(id())
        ? this
        : new ValidatedMessage(message.toBuilder().setId(id).build(), topic, audience);
  }

  public Message message() {
    return message;
  }

  public ByteString bytes() {
    if (bytes == null) {
      bytes = message.toByteString();
    }
    return bytes;
  }

  /** Messages with equal keys must arrive in the order in which one peer accepted them. */
  public String orderKey() {
    return priority(message) + message.getTopic() + '\0' + audience;
  }

  /** Whether the two can be in one bundle. A traced message goes alone, as it has its own spans. */
  public boolean travelsWith(ValidatedMessage other) {
    return !message.hasTraceContext()
        && !other.message.hasTraceContext()
        && topic.equals(other.topic)
        && audience.equals(other.audience)
        && priority(message) == priority(other.message)
        && preservation(message) == preservation(other.message)
        && message.getTtl().equals(other.message.getTtl());
  }

  public static int priority(Message message) {
    return message.hasPriority() ? message.getPriority() : DEFAULT_LEVEL;
  }

  public static int preservation(Message message) {
    return message.hasPreservation() ? message.getPreservation() : DEFAULT_LEVEL;
  }

  /**
   * When a message that was accepted at the given time expires; {@code Long.MAX_VALUE} if never.
   */
  public static long expiry(Message message, long acceptedAt) {
    return message.hasTtl()
        ? acceptedAt + RequestDurations.toMillis(message.getTtl())
        : Long.MAX_VALUE;
  }

  /** The checks that apply both to a message and to a record in a query's answer. */
  public static void checkContent(
      Map<String, Value> fields, String contentType, ByteString payload) {
    checkBounds(fields, contentType, payload);
    XmlPayloadValidator.check(contentType, payload);
  }

  private static void checkBounds(
      Map<String, Value> fields, String contentType, ByteString payload) {
    InputLimit.PAYLOAD.check(payload.size());
    InputLimit.CONTENT_TYPE.check(contentType);
    FieldValidator.check(fields);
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
      RequestDurations.checkPeriod("ttl", message.getTtl());
    }
    if (message.hasRetain()) {
      RequestDurations.checkPeriod("retain", message.getRetain());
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

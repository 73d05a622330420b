package dev.earshot.peer.opax;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import com.google.protobuf.Timestamp;
import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.MessageReader;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.PayloadXmlEncoder;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import dev.earshot.v1.Message;
import java.time.Instant;
import java.util.Locale;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Converts OPAX's Application messages to Earshot's messages and back. Any thread may use it. */
final class MessageTranslator {
  static final String CONNECTION = "opax-connection";

  private static final String ORIGINATOR = "opax-originator";
  private static final String TIMESTAMP = "opax-timestamp";
  private static final String VALID_FROM = "opax-valid-from";
  private static final String VALID_TO = "opax-valid-to";

  private static final Pattern NOT_FORWARDED =
      Pattern.compile("SYNCH-(LOCAL|REMOTE)$|RC-NOT-ROUTED$");
  private static final long LONGEST_PERIOD_MILLIS = TimeUnit.DAYS.toMillis(3_650);

  /**
   * How far ahead a live message's valid-from may be. It cannot be held back, but a client's clock
   * may be a little fast.
   */
  private static final long SKEW_MILLIS = 2_000;

  private final String address;
  private final LongSupplier clock;
  private final TimeUuids uuids = new TimeUuids();

  /** The clock gives milliseconds since 1970. */
  MessageTranslator(String address, LongSupplier clock) {
    this.address = address;
    this.clock = clock;
  }

  /** An id that is not a UUID is hashed to one, so it always gets the same. */
  static String uuidOf(Message message) {
    String id = message.getId();
    return MessageReader.UUID.matcher(id).matches()
        ? id.toLowerCase(Locale.ROOT)
        : UUID.nameUUIDFromBytes(id.getBytes(UTF_8)).toString();
  }

  /** A message that the port itself sends, such as a reply. */
  OpaxMessage notice(String space, MessageBody body) {
    long now = clock.getAsLong();
    return new OpaxMessage(address, space, now, uuids.next(now), body);
  }

  /** Its validity counts from now, so it should be published at once. Throws a rejection. */
  Message toEarshot(OpaxMessage envelope, MessageBody.Application body, String connection) {
    if (NOT_FORWARDED.matcher(body.routingControl()).find()) {
      throw new Rejection(
          RejectionReason.UNSUPPORTED,
          "routing-control forbids forwarding, and a message here goes to its whole space");
    }
    Message.Builder message =
        Message.newBuilder()
            .setId(envelope.uuid())
            .setTopic(body.topic())
            .setAudience(body.audience())
            .setPayload(ByteString.copyFromUtf8(body.data()))
            .setContentType("application/xml")
            .putHeaders(
                ORIGINATOR, body.originator().isEmpty() ? envelope.from() : body.originator())
            .putHeaders(TIMESTAMP, Long.toString(envelope.timestamp()))
            .putHeaders(CONNECTION, connection);
    setValidity(message, body.validFrom(), body.validTo());
    return message.build();
  }

  /** Parses the payload, so it must not run on the loop. */
  OpaxMessage toOpax(Message message, String space, String routingControl) {
    Long given = header(message, TIMESTAMP);
    boolean fromOpax = given != null;
    long timestamp = given != null ? given : publishedAt(message);
    long start =
        Math.max(
            timestamp,
            millis(message.getValidFrom().getSeconds(), message.getValidFrom().getNanos()));
    var body =
        new MessageBody.Application(
            message.getHeadersOrDefault(ORIGINATOR, address),
            routingControl,
            fromOpax ? header(message, VALID_FROM) : Long.valueOf(start),
            fromOpax ? header(message, VALID_TO) : validTo(message, start),
            message.getTopic(),
            message.getAudience(),
            PayloadXmlEncoder.asData(message.getPayload(), message.getContentType(), fromOpax));
    return new OpaxMessage(address, space, timestamp, uuidOf(message), body);
  }

  /**
   * OPAX keeps a message for synchronization while it is valid, so one with a valid-to is retained.
   */
  private void setValidity(Message.Builder message, @Nullable Long from, @Nullable Long to) {
    long now = clock.getAsLong();
    long start = Math.max(now, requireNonNullElse(from, now));
    if (from != null) {
      message.putHeaders(VALID_FROM, from.toString());
    }
    if (to == null) {
      if (start > now + SKEW_MILLIS) {
        throw new Rejection(RejectionReason.INVALID, "a valid-from in the future needs a valid-to");
      }
      return;
    }
    if (from != null && to <= from) {
      throw new Rejection(RejectionReason.INVALID, "valid-to must be after valid-from");
    }
    if (to <= now) {
      throw new Rejection(
          RejectionReason.EXPIRED,
          "valid-to is %s, and this peer's time is %s; both count milliseconds since 1970"
              .formatted(Instant.ofEpochMilli(to), Instant.ofEpochMilli(now)));
    }
    long period = Math.min(to - start, LONGEST_PERIOD_MILLIS);
    var duration = Duration.newBuilder().setSeconds(period / 1_000).setNanos(nanos(period));
    message.setTtl(duration).setRetain(duration).putHeaders(VALID_TO, to.toString());
    if (start > now) {
      message.setValidFrom(Timestamp.newBuilder().setSeconds(start / 1_000).setNanos(nanos(start)));
    }
  }

  /**
   * A delivered message must not look expired, even if the time in its publisher's own id is old.
   */
  private @Nullable Long validTo(Message message, long start) {
    if (!message.hasTtl()) {
      return null;
    }
    long ttl = millis(message.getTtl().getSeconds(), message.getTtl().getNanos());
    long now = clock.getAsLong();
    return start + ttl > now ? start + ttl : now + ttl;
  }

  /** Only a version 7 UUID holds the time of publishing. For any other id it is taken to be now. */
  private long publishedAt(Message message) {
    UUID id = UUID.fromString(uuidOf(message));
    return id.version() == 7 ? id.getMostSignificantBits() >>> 16 : clock.getAsLong();
  }

  /** Any publisher can set headers, to anything. */
  private static @Nullable Long header(Message message, String name) {
    Long value = Longs.tryParse(message.getHeadersOrDefault(name, ""));
    return value == null || value < 0 ? null : value;
  }

  private static long millis(long seconds, int nanos) {
    return seconds * 1_000 + nanos / 1_000_000;
  }

  private static int nanos(long millis) {
    return (int) (millis % 1_000) * 1_000_000;
  }
}

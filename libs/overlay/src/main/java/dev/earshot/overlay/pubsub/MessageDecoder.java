package dev.earshot.overlay.pubsub;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.TopicAndAudienceCache;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.overlay.broadcast.ParcelPacker;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.LiveBundle;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Parses messages that arrive as bytes. It returns null for one that it cannot read, so that the
 * caller can report a gap and go on with the messages behind it.
 */
public final class MessageDecoder {
  private final TopicAndAudienceCache parsed = new TopicAndAudienceCache();
  private final Scheduler scheduler;
  private long arrivals;

  public MessageDecoder(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  @Nullable DecodedMessage live(ByteString bytes, long acceptedAt, @Nullable TraceContext hop) {
    return decode(
        parse(bytes),
        null,
        ++arrivals,
        first -> ValidatedMessage.expiry(first, acceptedAt),
        hop,
        false);
  }

  /** Decodes only the first message, which tells how all of the bundle is delivered. */
  @Nullable DecodedMessage bundle(LiveBundle bundle, long acceptedAt) {
    return decode(
        ParcelPacker.first(bundle),
        bundle,
        ++arrivals,
        first -> ValidatedMessage.expiry(first, acceptedAt),
        null,
        false);
  }

  /** The separate messages of a bundle, given what {@link #bundle} returned for it. */
  List<DecodedMessage> unbundle(LiveBundle bundle, DecodedMessage whole) {
    List<DecodedMessage> messages = new ArrayList<>();
    for (Message message : ParcelPacker.unbundle(bundle)) {
      messages.add(
          new DecodedMessage(
              message, null, whole.topic(), whole.audience(), whole.expiresAt(), ++arrivals, null));
    }
    return messages;
  }

  /**
   * Decodes an entry of the retained log.
   *
   * @param hop the span in which a wave brought it here, if it is traced and came that way
   * @param replayed a subscription reads it from behind the head of the log
   */
  public @Nullable DecodedMessage retained(
      ByteString bytes,
      long offset,
      long validUntil,
      @Nullable TraceContext hop,
      boolean replayed) {
    return decode(parse(bytes), null, offset, message -> validUntil, hop, replayed);
  }

  private @Nullable DecodedMessage decode(
      @Nullable Message message,
      @Nullable LiveBundle bundle,
      long offset,
      ToLongFunction<Message> expiry,
      @Nullable TraceContext hop,
      boolean replayed) {
    if (message == null) {
      return null;
    }
    DecodedMessage.Arrival arrival = null;
    if (message.hasTraceContext()) {
      TraceContext parent = hop == null ? message.getTraceContext() : hop;
      arrival = new DecodedMessage.Arrival(parent, scheduler.now(), replayed);
    }
    try {
      return new DecodedMessage(
          message,
          bundle,
          parsed.topic(message.getTopic()),
          parsed.audience(message.getAudience()),
          expiry.applyAsLong(message),
          offset,
          arrival);
    } catch (Refusal unreadable) {
      return null;
    }
  }

  private static @Nullable Message parse(ByteString bytes) {
    return ProtobufParser.parse(Message.parser(), bytes);
  }
}

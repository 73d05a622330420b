package dev.earshot.overlay.delivery;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.model.request.ParseCache;
import dev.earshot.overlay.broadcast.Parcels;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.retained.LogEntry;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.LiveBundle;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Opens messages that arrive as bytes. */
final class Envelopes {
  private final ParseCache parsed = new ParseCache();
  private final Scheduler scheduler;
  private long arrivals;

  Envelopes(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  @Nullable Envelope live(ByteString bytes, long acceptedAt, @Nullable TraceContext hop) {
    return open(
        parse(bytes),
        null,
        ++arrivals,
        first -> CheckedMessage.expiry(first, acceptedAt),
        hop,
        false);
  }

  @Nullable Envelope whole(LiveBundle bundle, long acceptedAt) {
    return open(
        Parcels.first(bundle),
        bundle,
        ++arrivals,
        first -> CheckedMessage.expiry(first, acceptedAt),
        null,
        false);
  }

  /** The messages of a bundle that has been opened as a whole. */
  List<Envelope> each(LiveBundle bundle, Envelope whole) {
    List<Envelope> envelopes = new ArrayList<>();
    for (Message message : Parcels.unbundle(bundle)) {
      envelopes.add(
          new Envelope(
              message, null, whole.topic, whole.audience, whole.expiresAt, ++arrivals, null));
    }
    return envelopes;
  }

  @Nullable Envelope retained(LogEntry entry) {
    return open(entry, false);
  }

  /** An entry that a subscription reads from behind the head of the log. */
  @Nullable Envelope replayed(LogEntry entry) {
    return open(entry, true);
  }

  private @Nullable Envelope open(LogEntry entry, boolean replayed) {
    return open(
        entry.isDamaged() ? null : parse(entry.message()),
        null,
        entry.offset(),
        message -> entry.validUntil(),
        entry.hop(),
        replayed);
  }

  /** Null for what this release cannot read, which must not stop the messages behind it. */
  private @Nullable Envelope open(
      @Nullable Message message,
      @Nullable LiveBundle bundle,
      long offset,
      ToLongFunction<Message> expiry,
      @Nullable TraceContext hop,
      boolean replayed) {
    if (message == null) {
      return null;
    }
    Envelope.Arrival arrival = null;
    if (message.hasTraceContext()) {
      TraceContext parent = hop == null ? message.getTraceContext() : hop;
      arrival = new Envelope.Arrival(parent, scheduler.now(), replayed);
    }
    try {
      return new Envelope(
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

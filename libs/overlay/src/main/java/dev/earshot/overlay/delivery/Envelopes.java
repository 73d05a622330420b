package dev.earshot.overlay.delivery;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.overlay.input.Wire;
import dev.earshot.overlay.match.Audience;
import dev.earshot.overlay.match.Topic;
import dev.earshot.overlay.sync.LogEntry;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Opens messages that arrive as bytes. Topics and audiences repeat, so it keeps recent ones. */
final class Envelopes {
  private static final int MAX_KEPT = 256;

  private final Map<String, Topic> topics = new HashMap<>();
  private final Map<String, Audience> audiences = new HashMap<>();

  private final Scheduler scheduler;
  private long arrivals;

  Envelopes(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  @Nullable Envelope live(ByteString bytes, long acceptedAt, @Nullable TraceContext hop) {
    return open(bytes, ++arrivals, message -> Draft.expiry(message, acceptedAt), hop, false);
  }

  @Nullable Envelope retained(LogEntry entry) {
    return open(entry.message(), entry.offset(), message -> entry.validUntil(), entry.hop(), false);
  }

  /** An entry that a subscription reads from behind the head of the log. */
  @Nullable Envelope replayed(LogEntry entry) {
    return open(entry.message(), entry.offset(), message -> entry.validUntil(), entry.hop(), true);
  }

  /** Null for what this release cannot read, which must not stop the messages behind it. */
  private @Nullable Envelope open(
      ByteString bytes,
      long offset,
      ToLongFunction<Message> expiry,
      @Nullable TraceContext hop,
      boolean replayed) {
    Message message = Wire.parse(Message.parser(), bytes);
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
          recall(topics, message.getTopic(), Topic::parse),
          recall(audiences, message.getAudience(), Audience::parse),
          expiry.applyAsLong(message),
          offset,
          arrival);
    } catch (Refusal unreadable) {
      return null;
    }
  }

  private static <T> T recall(Map<String, T> kept, String text, Function<String, T> parser) {
    if (kept.size() > MAX_KEPT) {
      kept.clear();
    }
    return kept.computeIfAbsent(text, parser);
  }
}

package dev.earshot.overlay.pubsub;

import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Topic;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.LiveBundle;
import org.jspecify.annotations.Nullable;

/**
 * A message, or a bundle of them, that has arrived and been parsed. The queues of all the
 * subscriptions that select it share one instance.
 */
public final class DecodedMessage {
  /** Roughly what a parsed message takes beyond its bytes. */
  private static final int OVERHEAD_BYTES = 512;

  /** How and when a traced message came to this peer's subscriptions. */
  record Arrival(TraceContext parent, long at, boolean replayed) {}

  private final Message message;
  private final @Nullable LiveBundle bundle;
  private final Topic topic;
  private final Audience audience;
  private final long expiresAt;
  private final long offset;
  private final @Nullable Arrival arrival;
  private final int bytes;
  private int holders;

  DecodedMessage(
      Message message,
      @Nullable LiveBundle bundle,
      Topic topic,
      Audience audience,
      long expiresAt,
      long offset,
      @Nullable Arrival arrival) {
    this.message = message;
    this.bundle = bundle;
    this.topic = topic;
    this.audience = audience;
    this.expiresAt = expiresAt;
    this.offset = offset;
    this.arrival = arrival;
    this.bytes = (bundle == null ? message : bundle).getSerializedSize() + OVERHEAD_BYTES;
  }

  /** The message; of a bundle, the first. */
  public Message message() {
    return message;
  }

  public Audience audience() {
    return audience;
  }

  /** When it stops being valid, by this peer's clock. */
  public long expiresAt() {
    return expiresAt;
  }

  /** Its offset in the log, or for a live message its number in the order of arrival here. */
  public long offset() {
    return offset;
  }

  /** What it counts as in a queue. */
  public int bytes() {
    return bytes;
  }

  Topic topic() {
    return topic;
  }

  @Nullable LiveBundle bundle() {
    return bundle;
  }

  /** Null unless the message is traced. */
  @Nullable Arrival arrival() {
    return arrival;
  }

  /** Counts one more queue that holds it. True for the first. */
  boolean addHolder() {
    return holders++ == 0;
  }

  /** Counts one queue less. True for the last. */
  boolean removeHolder() {
    return --holders == 0;
  }

  /** How many messages it holds. */
  int count() {
    return bundle == null ? 1 : bundle.getCount();
  }

  int priority() {
    return ValidatedMessage.priority(message);
  }
}

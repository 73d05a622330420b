package dev.earshot.overlay.delivery;

import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Topic;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.LiveBundle;
import org.jspecify.annotations.Nullable;

/** A message, or a bundle of them, as this peer's subscriptions share it. */
final class Envelope {
  /** Roughly what a parsed message takes beyond its bytes. */
  private static final int OVERHEAD_BYTES = 512;

  /** How and when a sampled message came to this peer's subscriptions. */
  record Arrival(TraceContext parent, long at, boolean replayed) {}

  /** Of a bundle, the first. */
  final Message message;

  final @Nullable LiveBundle bundle;
  final Topic topic;
  final Audience audience;
  final long expiresAt;
  final int bytes;

  /** Its place in the log, or for a live message in the order of arrival on this peer. */
  final long offset;

  /** Null unless the message is sampled. */
  final @Nullable Arrival arrival;

  /** How many queues hold it. Its bytes count once against the peer's budget. */
  int holders;

  Envelope(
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

  /** How many messages it holds. */
  int count() {
    return bundle == null ? 1 : bundle.getCount();
  }

  int priority() {
    return CheckedMessage.priority(message);
  }
}

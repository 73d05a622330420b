package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One published message, with its reply and the time of its commit. */
final class MessageHistory {
  private static final int DEFAULT_PRIORITY = 4;

  /** A peer remembers a live id for two minutes, by a clock that may run a little fast. */
  private static final long LIVE_ID_MEMORY = VirtualTime.millis(119_900);

  /** Promise 5 holds among messages with the same key. */
  record OrderKey(
      String peer, List<String> topic, String audience, int priority, boolean retained) {}

  final long at;
  final HistoryEvent.Published event;
  final Message content;
  final List<String> topic;
  final Predicate<Set<String>> audience;
  final OrderKey orderKey;
  long committedAt = NEVER;
  long repliedAt = NEVER;

  /** When the cache lost the log that held it. */
  long erasedAt = NEVER;

  @Nullable PublishResponse response;
  @Nullable String refusal;

  List<MessageHistory> earlierWithSameId = List.of();

  /** The publisher knows that it was accepted: by its reply, or by a repeat called a duplicate. */
  boolean confirmed;

  MessageHistory(long at, HistoryEvent.Published event) {
    this.at = at;
    this.event = event;
    this.content = event.request().getMessage();
    this.topic = ReferenceMatcher.segments(content.getTopic());
    this.audience = ReferenceMatcher.audience(content.getAudience());
    int priority = content.hasPriority() ? content.getPriority() : DEFAULT_PRIORITY;
    this.orderKey = new OrderKey(peer(), topic, content.getAudience(), priority, isRetained());
  }

  String peer() {
    return event.peer();
  }

  boolean isRetained() {
    return content.hasRetain();
  }

  boolean isPostponed() {
    return validFrom() > at;
  }

  /**
   * Whether it took a place in its order key, provided that a later message did. An origin that
   * dies while a publisher waits for a receipt has accepted the message, but never says so.
   */
  boolean wasAccepted() {
    return isRetained()
        ? committedAt != NEVER
        : confirmed || (repliedAt == NEVER && earlierWithSameId.isEmpty());
  }

  /** Whether it repeats an id, so that by promise 4 it must deliver nothing. */
  boolean isRepeat() {
    return isRetained()
        ? committedAt == NEVER && earlierWithSameId.stream().anyMatch(other -> other.isInLogAt(at))
        : earlierWithSameId.stream().anyMatch(other -> other.isRememberedBy(peer(), at));
  }

  private boolean isRememberedBy(String peer, long instant) {
    return !isRetained() && confirmed && peer().equals(peer) && instant - at < LIVE_ID_MEMORY;
  }

  long validFrom() {
    return content.hasValidFrom() ? Math.max(at, VirtualTime.of(content.getValidFrom())) : at;
  }

  long ttlEnd() {
    return content.hasTtl() ? lifeStart() + VirtualTime.of(content.getTtl()) : NEVER;
  }

  long validUntil() {
    return isRetained()
        ? Math.min(ttlEnd(), lifeStart() + VirtualTime.of(content.getRetain()))
        : ttlEnd();
  }

  /** Until when it can be required: while it is valid, and the cache has not lost it. */
  long availableUntil() {
    return Math.min(validUntil(), erasedAt);
  }

  private long lifeStart() {
    return committedAt == NEVER ? validFrom() : committedAt;
  }

  boolean isInLogAt(long instant) {
    return committedAt < instant && instant < Math.min(retainedUntil(), erasedAt);
  }

  long retainedUntil() {
    return committedAt + VirtualTime.of(content.getRetain());
  }

  @Override
  public String toString() {
    return "%s message %d (from %s at %s)"
        .formatted(
            isRetained() ? "retained" : "live", event.message(), peer(), VirtualTime.format(at));
  }
}

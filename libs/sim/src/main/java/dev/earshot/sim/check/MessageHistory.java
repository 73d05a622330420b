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

/** One publish, and what became of it. */
final class MessageHistory {
  private static final int DEFAULT_PRIORITY = 4;

  /** Two minutes, less what a clock may drift. */
  private static final long LIVE_ID_MEMORY = VirtualTime.millis(119_900);

  /** Promise 5 holds among messages with the same key. */
  record OrderKey(
      String peer, List<String> topic, String audience, int priority, boolean retained) {}

  final long at;
  final HistoryEvent.Published event;
  final Message message;
  final List<String> topic;
  final Predicate<Set<String>> audience;
  final OrderKey orderKey;
  long committedAt = NEVER;
  long repliedAt = NEVER;
  @Nullable PublishResponse response;
  @Nullable String refusal;

  /** Earlier publishes with the caller's same id. */
  List<MessageHistory> namesakes = List.of();

  /** The publisher was told that it is accepted, if only by publishing its id again. */
  boolean confirmed;

  MessageHistory(long at, HistoryEvent.Published event) {
    this.at = at;
    this.event = event;
    this.message = event.request().getMessage();
    this.topic = ReferenceMatcher.segments(message.getTopic());
    this.audience = ReferenceMatcher.audience(message.getAudience());
    int priority = message.hasPriority() ? message.getPriority() : DEFAULT_PRIORITY;
    this.orderKey = new OrderKey(peer(), topic, message.getAudience(), priority, isRetained());
  }

  String peer() {
    return event.peer();
  }

  boolean isRetained() {
    return message.hasRetain();
  }

  boolean isPostponed() {
    return validFrom() > at;
  }

  /** Whether promise 4 says that it delivers nothing, because of its id. */
  boolean isRepeat() {
    return isRetained()
        ? committedAt == NEVER && namesakes.stream().anyMatch(other -> other.isInLogAt(at))
        : namesakes.stream().anyMatch(other -> other.isRememberedBy(peer(), at));
  }

  private boolean isRememberedBy(String peer, long instant) {
    return !isRetained() && confirmed && peer().equals(peer) && instant - at < LIVE_ID_MEMORY;
  }

  long validFrom() {
    return message.hasValidFrom() ? Math.max(at, VirtualTime.of(message.getValidFrom())) : at;
  }

  long ttlEnd() {
    return message.hasTtl() ? lifeStart() + VirtualTime.of(message.getTtl()) : NEVER;
  }

  long validUntil() {
    return isRetained()
        ? Math.min(ttlEnd(), lifeStart() + VirtualTime.of(message.getRetain()))
        : ttlEnd();
  }

  private long lifeStart() {
    return committedAt == NEVER ? validFrom() : committedAt;
  }

  boolean isInLogAt(long instant) {
    return committedAt < instant && instant < retainedUntil();
  }

  long retainedUntil() {
    return committedAt + VirtualTime.of(message.getRetain());
  }

  @Override
  public String toString() {
    return "%s message %d (from %s at %s)"
        .formatted(
            isRetained() ? "retained" : "live", event.message(), peer(), VirtualTime.format(at));
  }
}

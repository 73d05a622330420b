package dev.earshot.sim.check;

import static dev.earshot.sim.history.Time.NEVER;

import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.Time;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One publish, and what became of it. */
final class Sent {
  private static final int DEFAULT_PRIORITY = 4;

  /** Two minutes, less what a clock may drift. */
  private static final long LIVE_ID_MEMORY = Time.millis(119_900);

  /** Promise 5 holds among messages with the same key. */
  record OrderKey(
      String peer, List<String> topic, String audience, int priority, boolean retained) {}

  final long at;
  final Fact.Published fact;
  final Message message;
  final List<String> topic;
  final Predicate<Set<String>> audience;
  final OrderKey orderKey;
  long committedAt = NEVER;
  long repliedAt = NEVER;
  @Nullable PublishResponse response;
  @Nullable String refusal;

  /** Earlier publishes with the caller's same id. */
  List<Sent> namesakes = List.of();

  /** The publisher was told that it is accepted, if only by publishing its id again. */
  boolean confirmed;

  Sent(long at, Fact.Published fact) {
    this.at = at;
    this.fact = fact;
    this.message = fact.request().getMessage();
    this.topic = Rule.segments(message.getTopic());
    this.audience = Rule.audience(message.getAudience());
    int priority = message.hasPriority() ? message.getPriority() : DEFAULT_PRIORITY;
    this.orderKey = new OrderKey(peer(), topic, message.getAudience(), priority, isRetained());
  }

  String peer() {
    return fact.peer();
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
    return message.hasValidFrom() ? Math.max(at, Time.of(message.getValidFrom())) : at;
  }

  long ttlEnd() {
    return message.hasTtl() ? lifeStart() + Time.of(message.getTtl()) : NEVER;
  }

  long validUntil() {
    return isRetained() ? Math.min(ttlEnd(), lifeStart() + Time.of(message.getRetain())) : ttlEnd();
  }

  private long lifeStart() {
    return committedAt == NEVER ? validFrom() : committedAt;
  }

  boolean isInLogAt(long instant) {
    return committedAt < instant && instant < retainedUntil();
  }

  long retainedUntil() {
    return committedAt + Time.of(message.getRetain());
  }

  @Override
  public String toString() {
    return "%s message %d (from %s at %s)"
        .formatted(isRetained() ? "retained" : "live", fact.message(), peer(), Time.format(at));
  }
}

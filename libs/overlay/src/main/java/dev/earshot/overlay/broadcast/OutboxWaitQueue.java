package dev.earshot.overlay.broadcast;

import dev.earshot.model.Refusal;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * The parcels that wait for room in a full outbox, by priority and then in order of arrival. This
 * is where backpressure reaches publishers.
 */
final class OutboxWaitQueue {
  private record Waiter(OutgoingParcel parcel, long arrival, long deadline) {}

  private final long maxBytes;
  private final NavigableSet<Waiter> waiters =
      new TreeSet<>(
          Comparator.<Waiter>comparingInt(waiter -> -waiter.parcel().options().priority())
              .thenComparingLong(Waiter::arrival));
  private long arrivals;
  private long bytes;

  OutboxWaitQueue(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  long bytes() {
    return bytes;
  }

  boolean isEmpty() {
    return waiters.isEmpty();
  }

  /** Refuses the parcel at once if this queue is full too. */
  void add(OutgoingParcel parcel, long deadline) {
    if (bytes >= maxBytes) {
      parcel.observer().refused(full());
      return;
    }
    waiters.add(new Waiter(parcel, arrivals++, deadline));
    bytes += parcel.bytes();
  }

  OutgoingParcel takeFirst() {
    Waiter first = waiters.first();
    remove(first);
    return first.parcel();
  }

  void refuseOverdue(long now) {
    refuse(waiter -> waiter.deadline() <= now, full());
  }

  void refuseAll(Refusal reason) {
    refuse(waiter -> true, reason);
  }

  private void refuse(Predicate<Waiter> which, Refusal reason) {
    List<Waiter> refused = waiters.stream().filter(which).toList();
    refused.forEach(this::remove);
    refused.forEach(waiter -> waiter.parcel().observer().refused(reason));
  }

  private void remove(Waiter waiter) {
    waiters.remove(waiter);
    bytes -= waiter.parcel().bytes();
  }

  private static Refusal full() {
    return new Refusal(
        Refusal.Kind.EXHAUSTED,
        "the peer's outbox is full: a blocking subscriber or the network cannot keep up");
  }
}

package dev.earshot.overlay.broadcast;

import dev.earshot.model.Refusal;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Predicate;

/** The shipments that wait for room in a full outbox: by priority, then in order. */
final class AdmissionQueue {
  private final long maxBytes;
  private final NavigableSet<OutgoingParcel> line =
      new TreeSet<>(
          Comparator.<OutgoingParcel>comparingInt(s -> -s.options.priority())
              .thenComparingLong(s -> s.arrival));
  private long arrivals;
  private long bytes;

  AdmissionQueue(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  long bytes() {
    return bytes;
  }

  boolean isEmpty() {
    return line.isEmpty();
  }

  void add(OutgoingParcel shipment, long admitBy) {
    if (bytes >= maxBytes) {
      shipment.observer.refused(full());
      return;
    }
    shipment.arrival = arrivals++;
    shipment.admitBy = admitBy;
    line.add(shipment);
    bytes += shipment.bytes;
  }

  OutgoingParcel next() {
    OutgoingParcel next = line.first();
    remove(next);
    return next;
  }

  void refuseOverdue(long now) {
    refuse(shipment -> shipment.admitBy <= now, full());
  }

  void refuseAll(Refusal reason) {
    refuse(shipment -> true, reason);
  }

  private void refuse(Predicate<OutgoingParcel> which, Refusal reason) {
    List<OutgoingParcel> refused = line.stream().filter(which).toList();
    refused.forEach(this::remove);
    refused.forEach(shipment -> shipment.observer.refused(reason));
  }

  private void remove(OutgoingParcel shipment) {
    line.remove(shipment);
    bytes -= shipment.bytes;
  }

  private static Refusal full() {
    return new Refusal(
        Refusal.Kind.EXHAUSTED,
        "the peer's outbox is full: a blocking subscriber or the network cannot keep up");
  }
}

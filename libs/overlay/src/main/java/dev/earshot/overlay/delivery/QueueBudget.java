package dev.earshot.overlay.delivery;

import java.util.Collection;
import java.util.Comparator;

/**
 * Bounds all of a space's subscription queues together. When they hold too much, those that have
 * gone longest without reading give way, so stalled subscribers cost the others nothing.
 */
final class QueueBudget {
  private static final int FULL_QUEUES = 4;
  private static final int SLOT_BYTES = 8;

  private final long queueBytes;
  private long bytes;

  QueueBudget(long queueBytes) {
    this.queueBytes = queueBytes;
  }

  /** What one queue may hold. */
  long limit() {
    return queueBytes;
  }

  boolean isSpent() {
    return bytes > FULL_QUEUES * queueBytes;
  }

  /** Frees a whole queue's worth, so that it is seldom needed. */
  void reclaim(Collection<Subscription> all) {
    if (isSpent()) {
      all.stream()
          .filter(Subscription::hasBacklog)
          .sorted(Comparator.comparingLong(Subscription::lastProgressAt))
          .forEachOrdered(stalest -> stalest.shed(() -> bytes > (FULL_QUEUES - 1) * queueBytes));
    }
  }

  void hold(Envelope envelope) {
    bytes += SLOT_BYTES + (envelope.holders++ == 0 ? envelope.bytes : 0);
  }

  void release(Envelope envelope) {
    bytes -= SLOT_BYTES + (--envelope.holders == 0 ? envelope.bytes : 0);
  }
}

package dev.earshot.overlay.delivery;

/** Bounds all of a space's subscription queues together, however many subscribers stall. */
final class QueueBudget {
  private static final int FULL_QUEUES = 4;
  private static final int SLOT_BYTES = 32;

  private final long queueBytes;
  private long bytes;
  private int backlogged;

  QueueBudget(long queueBytes) {
    this.queueBytes = queueBytes;
  }

  /** What one queue may hold: its own limit, or an equal share once the budget is spent. */
  long limit() {
    long budget = FULL_QUEUES * queueBytes;
    return bytes <= budget ? queueBytes : Math.min(queueBytes, budget / Math.max(1, backlogged));
  }

  void hold(Envelope envelope, boolean firstInQueue) {
    bytes += SLOT_BYTES + (envelope.holders++ == 0 ? envelope.bytes : 0);
    backlogged += firstInQueue ? 1 : 0;
  }

  void release(Envelope envelope, boolean lastInQueue) {
    bytes -= SLOT_BYTES + (--envelope.holders == 0 ? envelope.bytes : 0);
    backlogged -= lastInQueue ? 1 : 0;
  }
}

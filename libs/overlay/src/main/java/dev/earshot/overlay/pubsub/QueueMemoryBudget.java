package dev.earshot.overlay.pubsub;

/**
 * Counts the memory that all subscription queues of a space hold on this peer, against their common
 * limit. A message that is in many queues counts once.
 */
public final class QueueMemoryBudget {
  /** All queues together may hold as much as this many full ones. */
  private static final int FULL_QUEUES = 4;

  /** What a queue's reference to a message takes. */
  private static final int SLOT_BYTES = 8;

  private final long queueBytes;
  private long bytes;

  QueueMemoryBudget(long queueBytes) {
    this.queueBytes = queueBytes;
  }

  /** What one queue may hold. */
  public long queueLimit() {
    return queueBytes;
  }

  boolean isSpent() {
    return bytes > FULL_QUEUES * queueBytes;
  }

  /** Reclaiming goes on until a whole queue's worth is free, so that it is seldom needed. */
  boolean isAboveReclaimTarget() {
    return bytes > (FULL_QUEUES - 1) * queueBytes;
  }

  public void hold(DecodedMessage decoded) {
    bytes += SLOT_BYTES + (decoded.addHolder() ? decoded.bytes() : 0);
  }

  public void release(DecodedMessage decoded) {
    bytes -= SLOT_BYTES + (decoded.removeHolder() ? decoded.bytes() : 0);
  }
}

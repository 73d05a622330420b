package dev.earshot.peer.opax;

/**
 * Counts the bytes that all OPAX connections have yet to send. While that is too many, they queue
 * no more.
 */
final class UnsentBytesBudget {
  static final long MAX_BYTES = 32 << 20;

  private final Runnable onRoom;

  /** Only the loop writes it. */
  private volatile long bytes;

  UnsentBytesBudget(Runnable onRoom) {
    this.onRoom = onRoom;
  }

  long bytes() {
    return bytes;
  }

  boolean isFull() {
    return bytes >= MAX_BYTES;
  }

  void add(long change) {
    long before = bytes;
    bytes = before + change;
    if (before >= MAX_BYTES && !isFull()) {
      onRoom.run();
    }
  }
}

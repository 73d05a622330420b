package dev.earshot.peer.opax;

/** Counts what all the connections have yet to send. While that is too much, they take no more. */
final class Backlog {
  static final long MAX_BYTES = 32 << 20;

  private final Runnable onRoom;

  /** Only the loop writes it. */
  private volatile long bytes;

  Backlog(Runnable onRoom) {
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

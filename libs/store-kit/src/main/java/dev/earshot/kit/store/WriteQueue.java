package dev.earshot.kit.store;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** The queue of pending writes, bounded in number and in bytes. */
final class WriteQueue {
  static final int MAX_WRITES = 10_000;
  static final long MAX_BYTES = 64 << 20;

  private static final long MAX_BATCH_BYTES = 8 << 20;

  enum Admission {
    QUEUED,
    FULL,
    CLOSED
  }

  private final Deque<PendingWrite<?>> waiting = new ArrayDeque<>();
  private long bytes;
  private boolean closed;

  synchronized Admission offer(PendingWrite<?> write) {
    if (closed) {
      return Admission.CLOSED;
    }
    if (waiting.size() == MAX_WRITES || bytes + write.bytes() > MAX_BYTES) {
      return Admission.FULL;
    }
    waiting.add(write);
    bytes += write.bytes();
    notifyAll();
    return Admission.QUEUED;
  }

  /** Waits for the first write, never for more. Empty once the queue is closed and drained. */
  synchronized List<PendingWrite<?>> takeBatch(int maxWrites) throws InterruptedException {
    while (waiting.isEmpty() && !closed) {
      wait();
    }
    List<PendingWrite<?>> batch = new ArrayList<>();
    long batchBytes = 0;
    while (!waiting.isEmpty() && batch.size() < maxWrites && batchBytes < MAX_BATCH_BYTES) {
      PendingWrite<?> next = waiting.remove();
      batch.add(next);
      batchBytes += next.bytes();
    }
    bytes -= batchBytes;
    return batch;
  }

  synchronized int size() {
    return waiting.size();
  }

  synchronized void close() {
    closed = true;
    notifyAll();
  }
}

package dev.earshot.overlay.sync;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;

/** The newest part of the log: every retained entry above {@code low}, up to {@code head}. */
final class LogMemory {
  private final long maxBytes;
  private final TreeMap<Long, LogEntry> entries = new TreeMap<>();
  private long epoch;
  private long low;
  private long head;

  /** The cache has said that nothing at or below this offset is retained. */
  private long floor;

  private long bytes;

  LogMemory(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  /** 0 until the log has been seen. */
  long epoch() {
    return epoch;
  }

  long head() {
    return head;
  }

  /** Everything still retained above this offset is here. */
  long holdsAfter() {
    return low <= floor ? 0 : low;
  }

  void reset(long newEpoch, long newHead) {
    entries.clear();
    bytes = 0;
    floor = 0;
    epoch = newEpoch;
    low = newHead;
    head = newHead;
  }

  void raiseFloor(long offset) {
    floor = Math.max(floor, offset);
  }

  void skipTo(long offset) {
    head = offset;
  }

  void append(LogEntry entry) {
    entries.put(entry.offset(), entry);
    head = entry.offset();
    bytes += entry.bytes();
    while (bytes > maxBytes) {
      low = dropOldest().offset();
    }
  }

  void expire(long now) {
    while (!entries.isEmpty() && entries.firstEntry().getValue().retainedUntil() <= now) {
      dropOldest();
    }
  }

  /** Reads from an offset that is not below {@link #holdsAfter}. */
  Stretch read(long after, int pageBytes, long now) {
    List<LogEntry> page = new ArrayList<>();
    long through = after;
    int size = 0;
    for (LogEntry entry : entries.tailMap(after, false).values()) {
      if (size >= pageBytes) {
        return new Stretch(epoch, after, through, page);
      }
      through = entry.offset();
      if (entry.retainedUntil() > now) {
        page.add(entry);
        size += entry.bytes();
      }
    }
    return new Stretch(epoch, after, Math.max(after, head), page);
  }

  private LogEntry dropOldest() {
    LogEntry oldest = entries.pollFirstEntry().getValue();
    bytes -= oldest.bytes();
    return oldest;
  }
}

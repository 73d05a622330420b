package dev.earshot.overlay.retained;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The newest part of the log, held in bounded memory: every retained entry above {@code low}, up to
 * {@code head}.
 */
final class InMemoryLogTail {
  private static final int BLOCK_BYTES = 64 << 10;

  /** A block is dropped as a whole, so the memory must hold many. */
  private static final int LEAST_BLOCKS = 16;

  private final long maxBytes;

  /** By their last offsets. */
  private final TreeMap<Long, PackedLogBlock> blocks = new TreeMap<>();

  /** The entries after the last block. */
  private final Deque<LogEntry> unpacked = new ArrayDeque<>();

  private long unpackedBytes;
  private long epoch;
  private long low;
  private long head;

  /** The cache has said that nothing at or below this offset is retained. */
  private long floor;

  private long packedBytes;

  InMemoryLogTail(long maxBytes) {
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
    blocks.clear();
    unpacked.clear();
    packedBytes = 0;
    unpackedBytes = 0;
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
    unpacked.add(entry);
    unpackedBytes += entry.bytes();
    head = entry.offset();
    if (unpackedBytes >= Math.min(BLOCK_BYTES, maxBytes / LEAST_BLOCKS)) {
      blocks.put(head, new PackedLogBlock(unpacked));
      packedBytes += unpackedBytes;
      unpacked.clear();
      unpackedBytes = 0;
    }
    while (packedBytes + unpackedBytes > maxBytes) {
      low = dropOldest().lastOffset();
    }
  }

  void expire(long now) {
    while (!blocks.isEmpty() && blocks.firstEntry().getValue().retainedUntil() <= now) {
      dropOldest();
    }
    while (!unpacked.isEmpty() && unpacked.element().retainedUntil() <= now) {
      unpackedBytes -= unpacked.remove().bytes();
    }
  }

  /** Reads from an offset that is not below {@link #holdsAfter}. */
  LogReadResult read(long after, int pageBytes, long now) {
    List<LogEntry> page = new ArrayList<>();
    long through = after;
    int size = 0;
    for (List<LogEntry> next = nextAfter(after); !next.isEmpty(); next = nextAfter(through)) {
      for (LogEntry entry : next) {
        if (size >= pageBytes) {
          return new LogReadResult(epoch, after, through, page);
        }
        through = entry.offset();
        if (entry.retainedUntil() > now) {
          page.add(entry);
          size += entry.bytes();
        }
      }
      // Stops here if the page is full, so that the next block is not unpacked for nothing.
      if (size >= pageBytes && blocks.higherKey(through) != null) {
        return new LogReadResult(epoch, after, through, page);
      }
    }
    return new LogReadResult(epoch, after, Math.max(after, head), page);
  }

  /** Some of the entries that follow, or none if there are no more. */
  private List<LogEntry> nextAfter(long offset) {
    Map.Entry<Long, PackedLogBlock> block = blocks.higherEntry(offset);
    return block != null
        ? block.getValue().after(offset)
        : unpacked.stream().filter(entry -> entry.offset() > offset).toList();
  }

  private PackedLogBlock dropOldest() {
    PackedLogBlock oldest = blocks.pollFirstEntry().getValue();
    packedBytes -= oldest.bytes();
    return oldest;
  }
}

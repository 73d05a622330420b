package dev.earshot.overlay.broadcast;

import java.util.Map;
import java.util.TreeMap;

/** A set of sequence numbers, kept as ranges. */
final class SequenceSet {
  /** Every number up to this one is in the set. */
  private long through;

  /** First to last of each range above {@link #through}. No two touch. */
  private final TreeMap<Long, Long> ranges = new TreeMap<>();

  boolean contains(long sequence) {
    return containsAll(sequence, sequence);
  }

  boolean containsAll(long first, long last) {
    if (last <= through) {
      return true;
    }
    Map.Entry<Long, Long> range = ranges.floorEntry(first);
    return range != null && range.getValue() >= last;
  }

  void add(long sequence) {
    if (sequence <= through + 1) {
      addThrough(sequence);
    } else if (!contains(sequence)) {
      Map.Entry<Long, Long> before = ranges.floorEntry(sequence);
      Long afterLast = ranges.remove(sequence + 1);
      ranges.put(
          before != null && before.getValue() == sequence - 1 ? before.getKey() : sequence,
          afterLast == null ? sequence : afterLast);
    }
  }

  void addThrough(long sequence) {
    through = Math.max(through, sequence);
    while (!ranges.isEmpty() && ranges.firstKey() <= through + 1) {
      through = Math.max(through, ranges.pollFirstEntry().getValue());
    }
  }
}

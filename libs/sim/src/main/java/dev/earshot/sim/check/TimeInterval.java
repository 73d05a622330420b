package dev.earshot.sim.check;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/** A stretch of time, with both its ends. */
record TimeInterval(long from, long to) {
  long length() {
    return to - from;
  }

  boolean overlaps(TimeInterval other) {
    return from <= other.to && other.from <= to;
  }

  boolean contains(long instant) {
    return from <= instant && instant <= to;
  }

  boolean contains(TimeInterval other) {
    return from <= other.from && other.to <= to;
  }

  TimeInterval extendedBy(long tail) {
    return new TimeInterval(from, to + tail);
  }

  boolean overlapsAny(Collection<TimeInterval> others) {
    return others.stream().anyMatch(this::overlaps);
  }

  /** Sorts the spans, and joins those that are no further apart than {@code pause}. */
  static List<TimeInterval> merge(Collection<TimeInterval> spans, long pause) {
    List<TimeInterval> merged = new ArrayList<>();
    for (TimeInterval next :
        spans.stream().sorted(Comparator.comparingLong(TimeInterval::from)).toList()) {
      int last = merged.size() - 1;
      if (last >= 0 && next.from <= merged.get(last).to + pause) {
        merged.set(
            last, new TimeInterval(merged.get(last).from, Math.max(merged.get(last).to, next.to)));
      } else {
        merged.add(next);
      }
    }
    return merged;
  }
}

package dev.earshot.sim.check;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/** An interval of virtual time that includes both its ends. */
record TimeInterval(long from, long to) {
  static TimeInterval at(long instant) {
    return new TimeInterval(instant, instant);
  }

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

  TimeInterval endingBy(long instant) {
    return new TimeInterval(from, Math.min(to, instant));
  }

  boolean overlapsAny(Collection<TimeInterval> others) {
    return others.stream().anyMatch(this::overlaps);
  }

  /** Sorts the intervals, and joins those that are no further apart than {@code pause}. */
  static List<TimeInterval> merge(Collection<TimeInterval> intervals, long pause) {
    List<TimeInterval> merged = new ArrayList<>();
    for (TimeInterval next :
        intervals.stream().sorted(Comparator.comparingLong(TimeInterval::from)).toList()) {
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

package dev.earshot.sim.check;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/** A stretch of time, with both its ends. */
record Span(long from, long to) {
  long length() {
    return to - from;
  }

  boolean overlaps(Span other) {
    return from <= other.to && other.from <= to;
  }

  boolean contains(long instant) {
    return from <= instant && instant <= to;
  }

  boolean contains(Span other) {
    return from <= other.from && other.to <= to;
  }

  Span extendedBy(long tail) {
    return new Span(from, to + tail);
  }

  boolean overlapsAny(Collection<Span> others) {
    return others.stream().anyMatch(this::overlaps);
  }

  /** Sorts the spans, and joins those that are no further apart than {@code pause}. */
  static List<Span> merge(Collection<Span> spans, long pause) {
    List<Span> merged = new ArrayList<>();
    for (Span next : spans.stream().sorted(Comparator.comparingLong(Span::from)).toList()) {
      int last = merged.size() - 1;
      if (last >= 0 && next.from <= merged.get(last).to + pause) {
        merged.set(last, new Span(merged.get(last).from, Math.max(merged.get(last).to, next.to)));
      } else {
        merged.add(next);
      }
    }
    return merged;
  }
}

package dev.earshot.operator.probe;

import java.util.concurrent.TimeUnit;

/** The longest time for which a count, looked at now and then, stood still. */
final class StallTracker {
  private long count = -1;
  private long sinceNanos;
  private long longestNanos;

  void observe(long present, long nowNanos) {
    if (present != count) {
      count = present;
      sinceNanos = nowNanos;
    }
    longestNanos = Math.max(longestNanos, nowNanos - sinceNanos);
  }

  long longestMillis() {
    return TimeUnit.NANOSECONDS.toMillis(longestNanos);
  }
}

package dev.earshot.operator.probe;

import java.util.concurrent.TimeUnit;

/** Tracks the longest time for which a periodically sampled counter did not change. */
final class DeliveryStallTracker {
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

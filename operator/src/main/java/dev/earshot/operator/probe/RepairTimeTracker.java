package dev.earshot.operator.probe;

import dev.earshot.operator.resource.ChurnReplayVerdict;
import java.util.ArrayList;
import java.util.List;

/**
 * Measures how long the overlay takes to repair itself. For each burst of departures, that is the
 * longest wait for a complete receipt before the next burst.
 */
final class RepairTimeTracker {
  private static final class Burst {
    final long start;
    long longestWait;

    Burst(long start) {
      this.start = start;
    }
  }

  private final List<Burst> bursts = new ArrayList<>();
  private long waitingSince;
  private boolean waiting;

  synchronized void departure(long nanos) {
    bursts.add(new Burst(nanos));
  }

  /**
   * Records that a receipt was asked for. After an incomplete one, the wait that began earlier goes
   * on.
   */
  synchronized void asked(long nanos) {
    if (!waiting) {
      waiting = true;
      waitingSince = nanos;
    }
  }

  synchronized void completed(long nanos) {
    for (int i = bursts.size() - 1; waiting && i >= 0; i--) {
      Burst burst = bursts.get(i);
      long wait = Math.min(nanos - waitingSince, nanos - burst.start);
      burst.longestWait = Math.max(burst.longestWait, wait);
      if (waitingSince - burst.start >= 0) {
        break;
      }
    }
    waiting = false;
  }

  /** The distribution of repair times. A wait that is still open counts up to now. */
  synchronized ChurnReplayVerdict.Percentiles percentiles(long nanos) {
    completed(nanos);
    var timings = new LatencyHistogram();
    bursts.forEach(burst -> timings.add(burst.longestWait));
    return timings.percentiles();
  }
}

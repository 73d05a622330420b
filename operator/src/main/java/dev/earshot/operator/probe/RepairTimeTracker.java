package dev.earshot.operator.probe;

import dev.earshot.operator.resource.ReplayVerdict;
import java.util.ArrayList;
import java.util.List;

/**
 * How long departures keep the overlay from reaching everyone: for each burst of them, the longest
 * wait for a complete receipt until the next burst.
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

  /** A receipt is asked for. After an incomplete one, the wait that began earlier goes on. */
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

  /** A wait that is still open counts as far as it has come. */
  synchronized ReplayVerdict.Spread spread(long nanos) {
    completed(nanos);
    var timings = new LatencyHistogram();
    bursts.forEach(burst -> timings.add(burst.longestWait));
    return timings.spread();
  }
}

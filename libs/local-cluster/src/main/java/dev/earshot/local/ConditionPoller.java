package dev.earshot.local;

import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Polls until a condition holds, and fails at once if a process that it needs has died. */
final class ConditionPoller {
  /** Generous, as a dozen JVMs may be starting on two cores. */
  private static final Duration TIMEOUT = Duration.ofMinutes(3);

  private static final long POLL_MILLIS = 100;

  private ConditionPoller() {}

  static void until(
      BooleanSupplier condition, List<ClusterProcess> mustLive, Supplier<String> ifLate) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      mustLive.forEach(ClusterProcess::checkAlive);
      if (System.nanoTime() - start > TIMEOUT.toNanos()) {
        throw new ClusterException("after " + TIMEOUT.toSeconds() + " s, " + ifLate.get());
      }
      try {
        Thread.sleep(POLL_MILLIS);
      } catch (InterruptedException e) {
        throw ClusterException.interrupted();
      }
    }
  }
}

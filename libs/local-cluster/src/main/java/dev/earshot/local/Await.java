package dev.earshot.local;

import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Waiting that ends at once when a process dies. */
final class Await {
  /** Generous, as a dozen JVMs may be starting on two cores. */
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private static final long POLL_MILLIS = 100;

  private Await() {}

  static void until(BooleanSupplier condition, List<Node> mustLive, Supplier<String> ifLate) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      mustLive.forEach(Node::checkAlive);
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new ClusterException("after " + PATIENCE.toSeconds() + " s, " + ifLate.get());
      }
      try {
        Thread.sleep(POLL_MILLIS);
      } catch (InterruptedException e) {
        throw ClusterException.interrupted();
      }
    }
  }
}

package dev.earshot.e2e.rig;

import java.time.Duration;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Waits for conditions, with a timeout that is long enough for a loaded machine. */
public final class Waiting {
  public static final Duration TIMEOUT = Duration.ofSeconds(90);

  private Waiting() {}

  public static ConditionFactory await(String what) {
    return Awaitility.await(what)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .atMost(TIMEOUT);
  }

  public static Duration timed(Runnable step) {
    long start = System.nanoTime();
    step.run();
    return Duration.ofNanos(System.nanoTime() - start);
  }
}

package dev.earshot.rpc.tls;

import io.micrometer.core.instrument.Counter;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import org.jboss.logging.Logger;

/**
 * Counts every failure, but logs each distinct message only once a minute, since failing callers
 * keep retrying.
 */
public final class ThrottledFailureLog {
  private static final Logger LOG = Logger.getLogger(ThrottledFailureLog.class);
  private static final long PERIOD_NANOS = Duration.ofMinutes(1).toNanos();
  private static final int MAX_PER_PERIOD = 20;

  private final Counter counter;
  private final Set<String> logged = new HashSet<>();
  private long periodStart = System.nanoTime();

  public ThrottledFailureLog(Counter counter) {
    this.counter = counter;
  }

  public synchronized void add(String message) {
    counter.increment();
    if (System.nanoTime() - periodStart > PERIOD_NANOS) {
      periodStart = System.nanoTime();
      logged.clear();
    }
    if (logged.size() < MAX_PER_PERIOD && logged.add(message)) {
      LOG.warn(message);
    }
  }
}

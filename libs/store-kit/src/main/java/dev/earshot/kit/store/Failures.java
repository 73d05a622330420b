package dev.earshot.kit.store;

import dev.earshot.overlay.input.Refusal;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;

/** Words a database's troubles for its callers, and logs them without flooding the log. */
final class Failures {
  private static final Logger LOG = Logger.getLogger(Database.class);
  private static final long LOG_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final String service;
  private final Sqlite sqlite;
  private long lastLoggedNanos = System.nanoTime() - LOG_INTERVAL_NANOS;

  Failures(String service, Sqlite sqlite) {
    this.service = service;
    this.sqlite = sqlite;
  }

  Refusal overloaded(String what) {
    return new Refusal(
        Refusal.Kind.EXHAUSTED, service + " has too many " + what + " waiting; try again");
  }

  Refusal stopping() {
    return Refusal.unavailable(service + " is stopping");
  }

  Refusal diskFull() {
    return logged(Refusal.Kind.EXHAUSTED, "the disk of " + service + " is full");
  }

  RuntimeException ofWrite(RuntimeException failure) {
    if (failure instanceof StoreException stored && sqlite.isDiskFailure(stored)) {
      return logged(
          Refusal.Kind.EXHAUSTED,
          "the disk of " + service + " is full or failing: " + failure.getMessage());
    }
    return ofRead(failure);
  }

  RuntimeException ofRead(RuntimeException failure) {
    if (failure instanceof StoreException) {
      return logged(
          Refusal.Kind.UNAVAILABLE,
          "the database of " + service + " failed: " + failure.getMessage());
    }
    return failure;
  }

  private synchronized Refusal logged(Refusal.Kind kind, String reason) {
    long now = System.nanoTime();
    if (now - lastLoggedNanos >= LOG_INTERVAL_NANOS) {
      lastLoggedNanos = now;
      LOG.warn(reason);
    }
    return new Refusal(kind, reason);
  }
}

package dev.earshot.kit.store;

import dev.earshot.kit.store.DatabaseEngine.Fault;
import dev.earshot.model.Refusal;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jboss.logging.Logger;

/** Turns database failures into refusals for callers, and logs them at a limited rate. */
final class DatabaseFailureTranslator {
  private static final Logger LOG = Logger.getLogger(Database.class);
  private static final long LOG_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final String service;
  private final Map<Logger.Level, Long> lastLoggedNanos = new EnumMap<>(Logger.Level.class);
  private final AtomicLong damage = new AtomicLong();

  DatabaseFailureTranslator(String service) {
    this.service = service;
  }

  /** How many times corrupt or missing data has been found. */
  long damage() {
    return damage.get();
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

  void reportDamage(String what) {
    damage.incrementAndGet();
    log(Logger.Level.ERROR, describeDamage(what));
  }

  Refusal damaged(String what) {
    reportDamage(what);
    return Refusal.unavailable(describeDamage(what));
  }

  RuntimeException ofWrite(RuntimeException failure) {
    if (failure instanceof StoreException stored && stored.fault() == Fault.DISK) {
      return logged(
          Refusal.Kind.EXHAUSTED,
          "the disk of " + service + " is full or failing: " + stored.reason());
    }
    return ofRead(failure);
  }

  RuntimeException ofRead(RuntimeException failure) {
    if (!(failure instanceof StoreException stored)) {
      return failure;
    }
    return stored.fault() == Fault.DAMAGE
        ? damaged(stored.reason())
        : logged(
            Refusal.Kind.UNAVAILABLE, "the database of " + service + " failed: " + stored.reason());
  }

  private String describeDamage(String what) {
    return "the store of " + service + " is damaged: " + what;
  }

  private Refusal logged(Refusal.Kind kind, String reason) {
    log(Logger.Level.WARN, reason);
    return new Refusal(kind, reason);
  }

  private synchronized void log(Logger.Level level, String text) {
    long now = System.nanoTime();
    Long last = lastLoggedNanos.get(level);
    if (last == null || now - last >= LOG_INTERVAL_NANOS) {
      lastLoggedNanos.put(level, now);
      LOG.log(level, text);
    }
  }
}

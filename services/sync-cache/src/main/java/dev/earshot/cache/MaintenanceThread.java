package dev.earshot.cache;

import dev.earshot.model.Refusal;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;

/**
 * The background thread that deletes expired entries, moves delayed entries into their logs when
 * they are due, and runs the integrity audit.
 */
final class MaintenanceThread implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(MaintenanceThread.class);
  private static final long AUDIT_NANOS = TimeUnit.MINUTES.toNanos(10);

  private final LogStore store;
  private final Semaphore wakeUps = new Semaphore(0);
  private final Thread thread = new Thread(this::run, "cache-housekeeper");
  private long nextAuditNanos = System.nanoTime();

  MaintenanceThread(LogStore store) {
    this.store = store;
  }

  void start() {
    thread.setDaemon(true);
    thread.start();
  }

  /** Call this after storing a delayed entry, as it may be due before the next round. */
  void wake() {
    wakeUps.release();
  }

  boolean isAlive() {
    return thread.isAlive();
  }

  @Override
  public void close() {
    thread.interrupt();
  }

  private void run() {
    try {
      while (true) {
        if (wakeUps.tryAcquire(maintain(), TimeUnit.MILLISECONDS)) {
          wakeUps.drainPermits();
        }
      }
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    }
  }

  private long maintain() throws InterruptedException {
    try {
      if (System.nanoTime() - nextAuditNanos >= 0) {
        nextAuditNanos = System.nanoTime() + AUDIT_NANOS;
        store.audit().get();
      }
      return store.maintain().get();
    } catch (ExecutionException e) {
      // The database has logged its own troubles.
      if (!(e.getCause() instanceof Refusal)) {
        LOG.error("Tidying the logs failed", e.getCause());
      }
      return LogStore.MAINTENANCE_MILLIS;
    }
  }
}

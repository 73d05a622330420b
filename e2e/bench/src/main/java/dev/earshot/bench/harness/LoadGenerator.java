package dev.earshot.bench.harness;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * Puts the same load on any system. Each round ends only when every subscriber has every message,
 * and throws if that does not happen.
 */
public final class LoadGenerator implements AutoCloseable {
  public static final int STORES_IN_FLIGHT = 1_024;

  /** Core NATS cuts off a subscriber that falls far behind, so no publisher runs further ahead. */
  private static final int LEAD_BYTES = 8 << 20;

  private static final int LEAD_MESSAGES = 32_768;
  private static final int CHECK_EVERY = 64;
  private static final long PAUSE_NANOS = 1_000_000;

  /**
   * The end of each wait is a spin, since a sleep overruns by about half of this, which would count
   * as latency.
   */
  private static final long SPIN_NANOS = 150_000;

  private static final long STALL_SECONDS = 30;

  private final SystemUnderTest system;
  private long sent;

  public LoadGenerator(SystemUnderTest system) {
    this.system = system;
  }

  /** Publishes as fast as the subscribers keep up. */
  public double deliveriesPerSecond(int size, Duration length) {
    int lead = Math.min(LEAD_MESSAGES, LEAD_BYTES / size);
    long first = sent;
    long began = System.nanoTime();
    while (System.nanoTime() - began < length.toNanos()) {
      awaitReceived(sent + CHECK_EVERY - lead);
      for (int i = 0; i < CHECK_EVERY; i++) {
        system.publish(NumberedPayload.of(size, sent++, NumberedPayload.UNTIMED, false));
      }
    }
    finish(size);
    return perSecond((sent - first) * system.subscribers().size(), began);
  }

  public double storesPerSecond(int size, Duration length) {
    Semaphore room = new Semaphore(STORES_IN_FLIGHT);
    AtomicReference<@Nullable Throwable> refusal = new AtomicReference<>();
    long first = sent;
    long began = System.nanoTime();
    while (System.nanoTime() - began < length.toNanos() && refusal.get() == null) {
      acquire(room, 1);
      var unused =
          system
              .store(NumberedPayload.of(size, sent++, NumberedPayload.UNTIMED, false))
              .whenComplete(
                  (acknowledgement, failure) -> {
                    refusal.compareAndSet(null, failure);
                    room.release();
                  });
    }
    acquire(room, STORES_IN_FLIGHT);
    if (refusal.get() != null) {
      throw new IllegalStateException("a message was not stored", refusal.get());
    }
    awaitReceived(sent);
    return perSecond(sent - first, began);
  }

  /**
   * Publishes at a fixed rate. Latency counts from when a message was due, which avoids coordinated
   * omission.
   */
  public Histogram latencies(int size, int perSecond, Duration length) {
    long period = SECONDS.toNanos(1) / perSecond;
    long began = System.nanoTime();
    for (long due = began + period; due - began <= length.toNanos(); due += period) {
      LockSupport.parkNanos(due - SPIN_NANOS - System.nanoTime());
      while (System.nanoTime() < due) {
        Thread.onSpinWait();
      }
      system.publish(NumberedPayload.of(size, sent++, due, false));
    }
    LockSupport.parkNanos(period);
    finish(size);
    Histogram all = new Histogram(3);
    system.subscribers().forEach(stats -> all.add(stats.takeLatencies()));
    return all;
  }

  @Override
  public void close() {
    system.close();
  }

  private void finish(int size) {
    system.publish(NumberedPayload.of(size, sent++, NumberedPayload.UNTIMED, true));
    awaitReceived(sent);
  }

  private void awaitReceived(long count) {
    for (SubscriberStats stats : system.subscribers()) {
      long began = System.nanoTime();
      while (stats.count() < count) {
        if (System.nanoTime() - began > SECONDS.toNanos(STALL_SECONDS)) {
          throw new IllegalStateException(
              "the run does not count: a subscriber has %d of %d messages"
                  .formatted(stats.count(), sent));
        }
        LockSupport.parkNanos(PAUSE_NANOS);
      }
    }
  }

  private static void acquire(Semaphore room, int permits) {
    try {
      if (!room.tryAcquire(permits, STALL_SECONDS, SECONDS)) {
        throw new IllegalStateException("no acknowledgement in " + STALL_SECONDS + " s");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("interrupted", e);
    }
  }

  private static double perSecond(long count, long beganNanos) {
    return count * 1e9 / (System.nanoTime() - beganNanos);
  }
}

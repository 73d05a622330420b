package dev.earshot.client;

import io.grpc.Deadline;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/**
 * How long the client waits for what.
 *
 * @param deadline for a call with its retries
 * @param silence after which a peer is given up: two missed keepalives and a margin
 * @param connect for one address to answer
 */
record Timeouts(Duration deadline, Duration silence, Duration connect) {
  static final Timeouts DEFAULT =
      new Timeouts(Duration.ofSeconds(30), Duration.ofSeconds(12), Duration.ofSeconds(5));

  /** Silence is counted in ticks, so that a stall of this process counts as one at most. */
  static final int TICKS_OF_SILENCE = 12;

  private static final Duration DEFAULT_PATIENCE = Duration.ofSeconds(10);
  private static final long MAX_PATIENCE_SECONDS = 120;
  private static final long FIRST_BACKOFF_MILLIS = 100;
  private static final long MAX_BACKOFF_MILLIS = 3_000;

  Duration tick() {
    return silence.dividedBy(TICKS_OF_SILENCE);
  }

  /** The deadline of a call that starts now, and in which the peer may wait for others. */
  Deadline deadlineWith(Duration patience) {
    return after(deadline.plus(patience));
  }

  static Deadline after(Duration duration) {
    return Deadline.after(duration.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** How long a peer waits, given a request's timeout. It refuses one that is out of range. */
  static Duration patience(com.google.protobuf.Duration timeout) {
    Duration asked =
        Duration.ofSeconds(
            Math.max(0, Math.min(timeout.getSeconds(), MAX_PATIENCE_SECONDS)),
            Math.max(0, timeout.getNanos()));
    return asked.isZero() ? DEFAULT_PATIENCE : asked;
  }

  /** Random, so that the clients of a dead peer do not all come back at once. */
  static long backoffMillis(int failures) {
    long ceiling = Math.min(MAX_BACKOFF_MILLIS, FIRST_BACKOFF_MILLIS << Math.min(failures, 10));
    return ThreadLocalRandom.current().nextLong(ceiling / 4, ceiling);
  }
}

package dev.earshot.client;

import io.grpc.Deadline;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/**
 * The client's timeouts and retry backoff.
 *
 * @param deadline how long a call may take, with its retries
 * @param silence how long a peer may send nothing: two missed keepalives and a margin
 * @param connect how long one address may take to answer
 */
record Timeouts(Duration deadline, Duration silence, Duration connect) {
  static final Timeouts DEFAULT =
      new Timeouts(Duration.ofSeconds(30), Duration.ofSeconds(12), Duration.ofSeconds(5));

  /**
   * Silence is counted in timer ticks, so that a pause of this process is not blamed on the peer.
   */
  static final int TICKS_OF_SILENCE = 12;

  private static final Duration DEFAULT_PEER_WAIT = Duration.ofSeconds(10);
  private static final long MAX_PEER_WAIT_SECONDS = 120;
  private static final long FIRST_BACKOFF_MILLIS = 100;
  private static final long MAX_BACKOFF_MILLIS = 3_000;

  Duration tick() {
    return silence.dividedBy(TICKS_OF_SILENCE);
  }

  /**
   * The deadline of a call that starts now, extended by the time that the peer may wait for other
   * peers.
   */
  Deadline deadlineWith(Duration peerWait) {
    return after(deadline.plus(peerWait));
  }

  static Deadline after(Duration duration) {
    return Deadline.after(duration.toMillis(), TimeUnit.MILLISECONDS);
  }

  /**
   * How long a peer may wait for other peers, given a request's timeout. An invalid timeout is only
   * clamped here, as the peer refuses it.
   */
  static Duration peerWait(com.google.protobuf.Duration timeout) {
    Duration asked =
        Duration.ofSeconds(
            Math.max(0, Math.min(timeout.getSeconds(), MAX_PEER_WAIT_SECONDS)),
            Math.max(0, timeout.getNanos()));
    return asked.isZero() ? DEFAULT_PEER_WAIT : asked;
  }

  /**
   * Exponential backoff with jitter, so that the clients of a dead peer do not all come back at
   * once.
   */
  static long backoffMillis(int failures) {
    long ceiling = Math.min(MAX_BACKOFF_MILLIS, FIRST_BACKOFF_MILLIS << Math.min(failures, 10));
    return ThreadLocalRandom.current().nextLong(ceiling / 4, ceiling);
  }
}

package dev.earshot.overlay.host;

/**
 * The bounds and periods of one space on one peer.
 *
 * @param graceMillis how long a silent peer stays in doubt before its members lapse
 * @param outboxBytes what an origin holds until it is acknowledged
 * @param queueBytes what waits for one subscriber
 * @param memoryBytes the retained messages kept for replay without the cache
 * @param capacity the bytes a second that the peer claims to carry, or 0 to have that measured
 */
public record NodeSettings(
    long graceMillis, long outboxBytes, long queueBytes, long memoryBytes, long capacity) {
  public static final NodeSettings DEFAULTS =
      new NodeSettings(30_000, 32 << 20, 16 << 20, 16 << 20);

  public static final long HEARTBEAT_MILLIS = 1_000;

  /** A neighbour that has echoed no heartbeat for this long is routed around. */
  public static final long SILENCE_MILLIS = 4_000;

  /** How often a peer renews its lease in the bootstrap directory. */
  public static final long RENEW_MILLIS = 5_000;

  public NodeSettings {
    if (graceMillis < 2 * SILENCE_MILLIS) {
      throw new IllegalArgumentException(
          "the grace period must be at least " + 2 * SILENCE_MILLIS + " ms, not " + graceMillis);
    }
    if (Math.min(outboxBytes, Math.min(queueBytes, memoryBytes)) <= 0) {
      throw new IllegalArgumentException("buffer sizes must be positive");
    }
  }

  public NodeSettings(long graceMillis, long outboxBytes, long queueBytes, long memoryBytes) {
    this(graceMillis, outboxBytes, queueBytes, memoryBytes, 0);
  }

  public NodeSettings withCapacity(long bytesPerSecond) {
    return new NodeSettings(graceMillis, outboxBytes, queueBytes, memoryBytes, bytesPerSecond);
  }
}

package dev.earshot.bundle;

import java.security.SecureRandom;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.function.Supplier;

/**
 * UUIDs of version 7 for one thread: the time, a counter within the millisecond, and random bits.
 * Each is above the last, which lets the cache add it at the end of its index.
 */
public final class MessageIds implements Supplier<String> {
  private static final int COUNTER_BITS = 12;
  private static final long VERSION = 0x7000;
  private static final long VARIANT = 1L << 63;

  private final SplittableRandom random = new SplittableRandom(new SecureRandom().nextLong());
  private long stamp;

  @Override
  public String get() {
    return endingIn(random.nextLong() >>> 2);
  }

  /** Leaves room for the longest series to count up from it. */
  public String firstOfSeries() {
    return endingIn((random.nextLong() >>> 2) & -Bundles.MAX_SERIES);
  }

  private String endingIn(long bits) {
    stamp = Math.max(stamp + 1, System.currentTimeMillis() << COUNTER_BITS);
    long high = (stamp >>> COUNTER_BITS << 16) | VERSION | (stamp & ((1 << COUNTER_BITS) - 1));
    return new UUID(high, VARIANT | bits).toString();
  }
}

package dev.earshot.peer.opax;

import java.security.SecureRandom;
import java.util.UUID;

/** UUIDs of version 1, which OPAX asks for, with a random node in place of a MAC address. */
final class TimeUuids {
  private static final long TICKS_PER_MILLI = 10_000;
  private static final long MILLIS_FROM_1582_TO_1970 = 12_219_292_800_000L;
  private static final long VERSION = 0x1000;
  private static final long VARIANT = 1L << 63;
  private static final long RANDOM_NODE = 1L << 40;

  private final long low = VARIANT | RANDOM_NODE | (new SecureRandom().nextLong() >>> 2);
  private long ticks;

  synchronized String next(long nowMillis) {
    ticks = Math.max(ticks + 1, (nowMillis + MILLIS_FROM_1582_TO_1970) * TICKS_PER_MILLI);
    long high = (ticks << 32) | ((ticks >>> 16) & 0xFFFF_0000L) | VERSION | (ticks >>> 48);
    return new UUID(high, low).toString();
  }
}

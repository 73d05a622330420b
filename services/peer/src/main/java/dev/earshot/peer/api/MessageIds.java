package dev.earshot.peer.api;

import dev.earshot.bundle.Bundles;
import java.security.SecureRandom;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.function.Supplier;

/** UUIDs of version 7: the time in milliseconds, then 74 random bits. */
public final class MessageIds implements Supplier<String> {
  private static final long VERSION = 0x7000;
  private static final long VARIANT = 1L << 63;

  private final SplittableRandom random = new SplittableRandom(new SecureRandom().nextLong());

  @Override
  public String get() {
    long high = (System.currentTimeMillis() << 16) | VERSION | random.nextInt(1 << 12);
    return new UUID(high, VARIANT | (random.nextLong() >>> 2)).toString();
  }

  String firstOfSeries() {
    return Bundles.idAt(get(), 0);
  }
}

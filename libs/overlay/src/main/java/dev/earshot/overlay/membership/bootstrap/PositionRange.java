package dev.earshot.overlay.membership.bootstrap;

import dev.earshot.model.Refusal;
import dev.earshot.wire.common.Region;
import java.util.random.RandomGenerator;

/** A region of the hypercube as an inclusive range of unsigned positions. */
record PositionRange(long first, long last) {
  static final PositionRange EVERYWHERE = new PositionRange(0, -1);

  static PositionRange of(Region region) {
    int length = region.getLength();
    if (length < 0 || length > Long.SIZE) {
      throw Refusal.invalid("a region has at most 64 bits, not " + Integer.toUnsignedLong(length));
    }
    long freeBits = length == Long.SIZE ? 0 : -1L >>> length;
    return new PositionRange(region.getBits() & ~freeBits, region.getBits() | freeBits);
  }

  long randomPosition(RandomGenerator random) {
    return first | (random.nextLong() & (last - first));
  }
}

package dev.earshot.overlay.membership.hypercube;

import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;

/**
 * Arithmetic on positions in a hypercube, managed or not. Dimension 0 is the most significant bit.
 * The upper half holds the coordinates. The lower half is random, so that two peers differ even if
 * they were given the same coordinates.
 */
public final class PositionArithmetic {
  public static final int COORDINATES = 32;

  private PositionArithmetic() {}

  public static long bit(int dimension) {
    return Long.MIN_VALUE >>> dimension;
  }

  public static boolean isHigh(long position, int dimension) {
    return (position & bit(dimension)) != 0;
  }

  /** The bits of the first so many dimensions. */
  public static long first(int count) {
    return count == 0 ? 0 : -1L << (Long.SIZE - count);
  }

  /** The first dimension in which they differ, which is that of a link between them (OPAX 3.1). */
  public static int dimension(long one, long other) {
    return Long.numberOfLeadingZeros(one ^ other);
  }

  /**
   * Compares by XOR distance. The nearest seat across a dimension would be the immediate neighbour
   * in a complete cube (OPAX 3.4).
   */
  public static boolean isNearer(long position, Seat seat, Seat other) {
    return Long.compareUnsigned(position ^ seat.getPosition(), position ^ other.getPosition()) < 0;
  }

  /** The positions that share the first so many bits with this one. */
  public static Region region(long position, int length) {
    return Region.newBuilder().setBits(position & first(length)).setLength(length).build();
  }

  public static boolean areOrthogonal(long one, long other) {
    return Long.bitCount((one ^ other) & first(COORDINATES)) <= 1;
  }

  public static long withRandomHalf(long coordinates, long random) {
    return coordinates | (random & ~first(COORDINATES));
  }
}

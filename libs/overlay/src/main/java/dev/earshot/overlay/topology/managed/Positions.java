package dev.earshot.overlay.topology.managed;

/**
 * Arithmetic on positions. Dimension 0 is the most significant bit, and the root of the tree. The
 * upper half holds the coordinates. The lower half is random, so that two peers differ even if a
 * manager gives one the coordinates of another that it has forgotten.
 */
final class Positions {
  static final int COORDINATES = 32;

  private Positions() {}

  static long bit(int dimension) {
    return Long.MIN_VALUE >>> dimension;
  }

  static boolean isHigh(long position, int dimension) {
    return (position & bit(dimension)) != 0;
  }

  /** The bits of the first so many dimensions. */
  static long first(int count) {
    return count == 0 ? 0 : -1L << (Long.SIZE - count);
  }

  /** The first dimension in which they differ, which is that of a link between them. */
  static int dimension(long one, long other) {
    return Long.numberOfLeadingZeros(one ^ other);
  }

  static boolean areOrthogonal(long one, long other) {
    return Long.bitCount((one ^ other) & first(COORDINATES)) <= 1;
  }

  static long withRandomHalf(long coordinates, long random) {
    return coordinates | (random & ~first(COORDINATES));
  }
}

package dev.earshot.overlay.topology.hypercube;

import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;

/**
 * A position and the dimensions along which its peer covers both sides (OPAX 3.4). Dimension 0 is
 * the most significant bit. The covered positions are never listed, as there can be 2^64.
 */
record SubCube(long position, long coverMap) {
  static final int DIMENSIONS = Long.SIZE;

  /** Joins use the dimensions before this. The rest are random, so that no two seats are equal. */
  private static final int SALT_DIMENSION = 32;

  static long bit(int dimension) {
    return Long.MIN_VALUE >>> dimension;
  }

  /** The bits of all dimensions lower than this one. */
  static long below(int dimension) {
    return dimension == 0 ? 0 : -1L << (DIMENSIONS - dimension);
  }

  /** The link dimensionality (3.1): the lowest dimension in which two positions differ. */
  static int dimensionBetween(long position, long other) {
    return Long.numberOfLeadingZeros(position ^ other);
  }

  /** The nearest across a dimension would be the immediate neighbour in a complete cube (3.4). */
  static boolean isNearer(long position, Seat seat, Seat other) {
    return Long.compareUnsigned(position ^ seat.getPosition(), position ^ other.getPosition()) < 0;
  }

  static long openingPosition(long salt) {
    return salt & ~below(SALT_DIMENSION);
  }

  static Region region(long position, int length) {
    return Region.newBuilder().setBits(position & below(length)).setLength(length).build();
  }

  boolean covers(int dimension) {
    return (coverMap & bit(dimension)) != 0;
  }

  /** The dimensions that a route must still cross to get from here to the target (3.3.3). */
  long differences(long target) {
    return (position ^ target) & ~coverMap;
  }

  boolean contains(long target) {
    return differences(target) == 0;
  }

  /** How many dimensions matter here (5.1.7). It grows and shrinks with the overlay. */
  int dimensionsInUse() {
    return DIMENSIONS - Long.numberOfTrailingZeros(~coverMap);
  }

  /** The lowest covered dimension (3.6.1), across which lies the largest empty region. */
  int integrationDimension() {
    return Long.numberOfLeadingZeros(coverMap);
  }

  long integrationPosition(int dimension, long salt) {
    long kept = below(Math.max(dimension + 1, SALT_DIMENSION));
    return ((position ^ bit(dimension)) & kept) | (salt & ~kept);
  }

  /** The positions whose link to this one has the given dimensionality. */
  Region across(int dimension) {
    return region(position ^ bit(dimension), dimension + 1);
  }

  /** Whether this peer knows of nobody whose position shares its first {@code length} bits. */
  boolean isAloneWithin(int length) {
    return dimensionsInUse() <= length;
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    for (int dimension = 0; dimension < Math.max(1, dimensionsInUse()); dimension++) {
      text.append(covers(dimension) ? '*' : (position & bit(dimension)) == 0 ? '0' : '1');
    }
    return text.toString();
  }
}

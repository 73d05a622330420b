package dev.earshot.overlay.membership.hypercube;

import dev.earshot.wire.common.Region;

/**
 * The positions that one peer covers: its own, with any value in the dimensions of its cover map
 * (OPAX 3.4). They are never listed, as there can be 2^64.
 */
record SubCube(long position, long coverMap) {
  static final int DIMENSIONS = Long.SIZE;

  boolean covers(int dimension) {
    return PositionArithmetic.isHigh(coverMap, dimension);
  }

  /** The dimensions that a route must still cross to get from here to the target (3.3.3). */
  long differences(long target) {
    return (position ^ target) & ~coverMap;
  }

  boolean contains(long target) {
    return differences(target) == 0;
  }

  /**
   * One more than the highest dimension that is not covered (5.1.7). It follows the overlay's size.
   */
  int dimensionsInUse() {
    return DIMENSIONS - Long.numberOfTrailingZeros(~coverMap);
  }

  /** The lowest covered dimension (3.6.1), across which lies the largest empty region. */
  int integrationDimension() {
    return Long.numberOfLeadingZeros(coverMap);
  }

  long integrationPosition(int dimension, long salt) {
    long kept = PositionArithmetic.first(Math.max(dimension + 1, PositionArithmetic.COORDINATES));
    return ((position ^ PositionArithmetic.bit(dimension)) & kept) | (salt & ~kept);
  }

  /** The side across a dimension: the positions that first differ from this one there. */
  Region across(int dimension) {
    return PositionArithmetic.region(position ^ PositionArithmetic.bit(dimension), dimension + 1);
  }

  /** Whether this peer knows of nobody whose position shares its first {@code length} bits. */
  boolean isAloneWithin(int length) {
    return dimensionsInUse() <= length;
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    for (int dimension = 0; dimension < Math.max(1, dimensionsInUse()); dimension++) {
      text.append(
          covers(dimension) ? '*' : PositionArithmetic.isHigh(position, dimension) ? '1' : '0');
    }
    return text.toString();
  }
}

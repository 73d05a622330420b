package dev.earshot.overlay.routing.torus;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A box-shaped region of the torus, named by its path in a quadtree. Each digit halves every axis.
 * An address is an extent of the greatest depth.
 */
final class Extent implements Comparable<Extent> {
  /** A deeper extent is measured as its ancestor at this depth, where doubles are still exact. */
  private static final int MEASURED_DEPTH = 50;

  private static final int MAX_RADIX = 32;

  private final int dimensions;
  private final String digits;
  private double @Nullable [] centre;

  Extent(int dimensions, String digits) {
    this.dimensions = dimensions;
    this.digits = digits;
  }

  static char digit(int value) {
    return Character.forDigit(value, MAX_RADIX);
  }

  String digits() {
    return digits;
  }

  int depth() {
    return digits.length();
  }

  /** Whether every address in this extent has a 0 as that bit. */
  boolean rulesOut(int bit) {
    int level = bit / dimensions;
    return level < depth() && !isSet(level, bit % dimensions);
  }

  /** Whether the other extent lies within this one, or equals it. */
  boolean covers(Extent other) {
    return other.digits.startsWith(digits);
  }

  /** The largest extent that covers this one and not the other. Neither may cover the other. */
  Extent apartFrom(Extent other) {
    int level = 0;
    while (digits.charAt(level) == other.digits.charAt(level)) {
      level++;
    }
    return new Extent(dimensions, digits.substring(0, level + 1));
  }

  /** The paper's ⊖: the fewest extents that cover what these do and the others do not. */
  static List<Extent> difference(Collection<Extent> these, Collection<Extent> others) {
    List<Extent> rest = List.copyOf(these);
    for (Extent other : others) {
      rest = rest.stream().flatMap(extent -> extent.minus(other).stream()).toList();
    }
    return rest;
  }

  List<Extent> minus(Extent other) {
    if (!covers(other)) {
      return other.covers(this) ? List.of() : List.of(this);
    }
    List<Extent> rest = new ArrayList<>();
    for (int level = depth(); level < other.depth(); level++) {
      String parent = other.digits.substring(0, level);
      for (int value = 0; value < 1 << dimensions; value++) {
        if (digit(value) != other.digits.charAt(level)) {
          rest.add(new Extent(dimensions, parent + digit(value)));
        }
      }
    }
    return rest;
  }

  /** Whether the two share part of a face, also across the edges of the surface. */
  boolean isAdjacentTo(Extent other) {
    int touching = 0;
    for (int axis = 0; axis < dimensions; axis++) {
      double gap = Math.abs(offset(other, axis)) - halfSide() - other.halfSide();
      if (gap > 0) {
        return false;
      }
      touching += gap == 0 ? 1 : 0;
    }
    return touching == 1;
  }

  /**
   * The distance from this extent's nearest point to the other's centre. Greedy routing by the
   * distance between centres can loop when extents differ in size.
   */
  double distanceTo(Extent other) {
    double squares = 0;
    for (int axis = 0; axis < dimensions; axis++) {
      double gap = Math.max(0, Math.abs(offset(other, axis)) - halfSide());
      squares += gap * gap;
    }
    return Math.sqrt(squares);
  }

  /** The unit vector from centre to centre, the short way round. Zero if they coincide. */
  double[] directionTo(Extent other) {
    double[] direction = new double[dimensions];
    double squares = 0;
    for (int axis = 0; axis < dimensions; axis++) {
      direction[axis] = offset(other, axis);
      squares += direction[axis] * direction[axis];
    }
    for (int axis = 0; axis < dimensions && squares > 0; axis++) {
      direction[axis] /= Math.sqrt(squares);
    }
    return direction;
  }

  private double offset(Extent other, int axis) {
    double offset = other.centre()[axis] - centre()[axis];
    return offset - Math.rint(offset);
  }

  private double halfSide() {
    return 0.5 / (1L << Math.min(depth(), MEASURED_DEPTH));
  }

  private double[] centre() {
    if (centre == null) {
      centre = new double[dimensions];
      for (int axis = 0; axis < dimensions; axis++) {
        long cell = 0;
        for (int level = 0; level < Math.min(depth(), MEASURED_DEPTH); level++) {
          cell = 2 * cell + (isSet(level, axis) ? 1 : 0);
        }
        centre[axis] = (2 * cell + 1) * halfSide();
      }
    }
    return centre;
  }

  private boolean isSet(int level, int axis) {
    return ((Character.digit(digits.charAt(level), MAX_RADIX) >> (dimensions - 1 - axis)) & 1) == 1;
  }

  @Override
  public int compareTo(Extent other) {
    return digits.compareTo(other.digits);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Extent extent && digits.equals(extent.digits);
  }

  @Override
  public int hashCode() {
    return digits.hashCode();
  }

  @Override
  public String toString() {
    return digits + "*";
  }
}

package dev.earshot.overlay.routing.torus;

import java.util.ArrayList;
import java.util.List;

/** Groups extents by the direction in which they lie, so that each group needs one copy. */
final class ExtentClustering {
  /** Bounds the size of a route, and the work on it, whatever the branch factor. */
  private static final int MAX_SIZE = 64;

  private static final class Bearing {
    final Extent extent;
    final double[] direction;

    Bearing(Extent extent, double[] direction) {
      this.extent = extent;
      this.direction = direction;
    }

    double cosine(Bearing other) {
      double sum = 0;
      for (int axis = 0; axis < direction.length; axis++) {
        sum += direction[axis] * other.direction[axis];
      }
      return sum;
    }
  }

  private ExtentClustering() {}

  /** In each cluster, no two extents lie further apart than the angle, as seen from the origin. */
  static List<List<Extent>> of(List<Extent> extents, Extent origin, double angle) {
    List<Bearing> all =
        extents.stream().map(it -> new Bearing(it, origin.directionTo(it))).toList();
    double leastCosine = angle >= Math.PI ? Double.NEGATIVE_INFINITY : StrictMath.cos(angle);
    List<List<Extent>> clusters = new ArrayList<>();
    if (!all.isEmpty()) {
      divide(all, leastCosine, clusters);
    }
    return clusters;
  }

  /** Divisive clustering: splits around the two extents that are furthest apart, and recurses. */
  private static void divide(List<Bearing> cluster, double leastCosine, List<List<Extent>> done) {
    int first = 0;
    int second = 0;
    double widest = Double.POSITIVE_INFINITY;
    for (int i = 0; i < cluster.size(); i++) {
      for (int j = 0; j < i; j++) {
        double cosine = cluster.get(i).cosine(cluster.get(j));
        if (cosine < widest) {
          widest = cosine;
          first = i;
          second = j;
        }
      }
    }
    if (widest >= leastCosine && cluster.size() <= MAX_SIZE) {
      done.add(cluster.stream().map(bearing -> bearing.extent).toList());
      return;
    }
    List<Bearing> left = new ArrayList<>(List.of(cluster.get(first)));
    List<Bearing> right = new ArrayList<>(List.of(cluster.get(second)));
    for (int i = 0; i < cluster.size(); i++) {
      if (i != first && i != second) {
        Bearing bearing = cluster.get(i);
        double lean = bearing.cosine(left.get(0)) - bearing.cosine(right.get(0));
        (lean > 0 || (lean == 0 && left.size() < right.size()) ? left : right).add(bearing);
      }
    }
    divide(left, leastCosine, done);
    divide(right, leastCosine, done);
  }
}

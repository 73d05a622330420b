package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.overlay.routing.torus.LocalTorusPosition.Edge;
import dev.earshot.wire.common.Peer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The paper's ROUTE: picks the next peer toward extents that this peer does not manage. It routes
 * greedily by geometry, or else along the ownership tree. It takes a snapshot of the routing
 * entries, so make a new one for each step.
 */
final class TorusRouter {
  /** Neighbours and shortcuts can be stale, so after this many hops a route follows the tree. */
  static final int GEOMETRIC_HOPS = 12;

  /** Longer than any path in the tree. Only edges whose ends disagree can lead further. */
  static final int MAX_HOPS = 1_024;

  private final RoutingStructureContext context;
  private final LocalTorusPositions positions;
  private final List<LocalTorusPosition> placed;
  private final List<TorusPositionRef> candidates;

  TorusRouter(
      RoutingStructureContext context,
      LocalTorusPositions positions,
      List<TorusPositionRef> shortcuts) {
    this.context = context;
    this.positions = positions;
    this.placed = positions.placed();
    this.candidates = new ArrayList<>();
    for (LocalTorusPosition position : placed) {
      position.grants.values().forEach(child -> candidates.add(child.other()));
      position.neighbours.stream()
          .filter(it -> context.isUp(it.peer().getId()))
          .forEach(candidates::add);
      if (position.parent != null) {
        candidates.add(position.parent.other());
      }
    }
    candidates.addAll(shortcuts);
    candidates.removeIf(candidate -> context.isSelf(candidate.peer()));
  }

  /**
   * The next hop toward any of the destinations, or null if no known peer is nearer than this one.
   */
  @Nullable Peer byGeometry(List<Extent> destinations) {
    TorusPositionRef candidate = within(destinations);
    candidate = candidate != null ? candidate : over(destinations);
    candidate = candidate != null ? candidate : nearer(destinations);
    return candidate == null ? null : candidate.peer();
  }

  /**
   * The next hop along the tree: up until an extent covers the destination, and then down. A peer
   * with no position goes up the backbone, whose root holds the whole surface. Null if there is no
   * such hop.
   */
  @Nullable Peer byTree(Extent destination) {
    if (placed.isEmpty()) {
      return context.backboneParent();
    }
    LocalTorusPosition over = positions.closestOver(destination);
    Edge edge = over == null ? placed.get(0).parent : over.grantOver(destination);
    return edge == null ? null : edge.other().peer();
  }

  /**
   * A known position inside a destination. The smallest destination is preferred, so that the wave
   * need not come back for it.
   */
  private @Nullable TorusPositionRef within(List<Extent> destinations) {
    TorusPositionRef best = null;
    int bestDepth = -1;
    for (Extent destination : destinations) {
      if (destination.depth() > bestDepth) {
        TorusPositionRef largest = largestWithin(destination);
        if (largest != null) {
          best = largest;
          bestDepth = destination.depth();
        }
      }
    }
    return best;
  }

  private @Nullable TorusPositionRef largestWithin(Extent destination) {
    TorusPositionRef best = null;
    for (TorusPositionRef candidate : candidates) {
      if (destination.covers(candidate.extent())
          && (best == null || candidate.extent().depth() < best.extent().depth())) {
        best = candidate;
      }
    }
    return best;
  }

  private @Nullable TorusPositionRef over(List<Extent> destinations) {
    TorusPositionRef best = null;
    for (TorusPositionRef candidate : candidates) {
      if ((best == null || candidate.extent().depth() > best.extent().depth())
          && destinations.stream().anyMatch(candidate.extent()::covers)) {
        best = candidate;
      }
    }
    return best;
  }

  private @Nullable TorusPositionRef nearer(List<Extent> destinations) {
    double least = Double.POSITIVE_INFINITY;
    for (LocalTorusPosition position : placed) {
      least = Math.min(least, distance(position.extent, destinations));
    }
    TorusPositionRef best = null;
    for (TorusPositionRef candidate : candidates) {
      double distance = distance(candidate.extent(), destinations);
      if (distance < least) {
        least = distance;
        best = candidate;
      }
    }
    return best;
  }

  private static double distance(Extent from, List<Extent> destinations) {
    double least = Double.POSITIVE_INFINITY;
    for (Extent destination : destinations) {
      least = Math.min(least, from.distanceTo(destination));
    }
    return least;
  }
}

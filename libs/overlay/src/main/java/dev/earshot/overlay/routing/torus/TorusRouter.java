package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.overlay.routing.torus.LocalPosition.Tie;
import dev.earshot.wire.common.Peer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** ROUTE: picks the next peer toward extents that no position here manages. Good for one step. */
final class TorusRouter {
  /** Hints can be stale, so geometry gets this many hops to arrive before custody takes over. */
  static final int GEOMETRIC_HOPS = 12;

  /** Longer than any way by custody. Only ties that disagree send something further. */
  static final int MAX_HOPS = 1_024;

  private final StructureContext context;
  private final LocalPositionTable positions;
  private final List<LocalPosition> placed;
  private final List<PositionRef> ways;

  TorusRouter(StructureContext context, LocalPositionTable positions, List<PositionRef> shortcuts) {
    this.context = context;
    this.positions = positions;
    this.placed = positions.placed();
    this.ways = new ArrayList<>();
    for (LocalPosition position : placed) {
      position.grants.values().forEach(ward -> ways.add(ward.other()));
      position.neighbours.stream().filter(it -> context.isUp(it.peer().getId())).forEach(ways::add);
      if (position.guardian != null) {
        ways.add(position.guardian.other());
      }
    }
    ways.addAll(shortcuts);
    ways.removeIf(way -> context.isSelf(way.peer()));
  }

  /** Toward any one of the destinations. Null if no known peer is nearer than this one. */
  @Nullable Peer byGeometry(List<Extent> destinations) {
    PositionRef way = within(destinations);
    way = way != null ? way : over(destinations);
    way = way != null ? way : nearer(destinations);
    return way == null ? null : way.peer();
  }

  /**
   * Up the guardians until an extent covers the destination, and then down the grants. A peer with
   * no place goes up the backbone, whose root holds the whole surface. Null if this is that root.
   */
  @Nullable Peer byCustody(Extent destination) {
    if (placed.isEmpty()) {
      return context.backboneParent();
    }
    LocalPosition over = positions.closestOver(destination);
    Tie tie = over == null ? placed.get(0).guardian : over.grantOver(destination);
    return tie == null ? null : tie.other().peer();
  }

  /** The smallest destination comes first, so that a wave need not return for it. */
  private @Nullable PositionRef within(List<Extent> destinations) {
    PositionRef best = null;
    int bestDepth = -1;
    for (Extent destination : destinations) {
      if (destination.depth() > bestDepth) {
        PositionRef largest = largestWithin(destination);
        if (largest != null) {
          best = largest;
          bestDepth = destination.depth();
        }
      }
    }
    return best;
  }

  private @Nullable PositionRef largestWithin(Extent destination) {
    PositionRef best = null;
    for (PositionRef way : ways) {
      if (destination.covers(way.extent())
          && (best == null || way.extent().depth() < best.extent().depth())) {
        best = way;
      }
    }
    return best;
  }

  private @Nullable PositionRef over(List<Extent> destinations) {
    PositionRef best = null;
    for (PositionRef way : ways) {
      if ((best == null || way.extent().depth() > best.extent().depth())
          && destinations.stream().anyMatch(way.extent()::covers)) {
        best = way;
      }
    }
    return best;
  }

  private @Nullable PositionRef nearer(List<Extent> destinations) {
    double least = Double.POSITIVE_INFINITY;
    for (LocalPosition position : placed) {
      least = Math.min(least, distance(position.extent, destinations));
    }
    PositionRef best = null;
    for (PositionRef way : ways) {
      double distance = distance(way.extent(), destinations);
      if (distance < least) {
        least = distance;
        best = way;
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

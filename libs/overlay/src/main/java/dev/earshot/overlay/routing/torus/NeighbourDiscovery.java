package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.overlay.routing.torus.LocalTorusPosition.Edge;
import dev.earshot.wire.torus.Greeting;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Maintains each manager's table of the managers of adjacent extents. Both ends must accept an
 * entry, since a large extent borders on more small ones than a peer can link to. The tables only
 * shorten routes, so hints are enough to maintain them.
 */
final class NeighbourDiscovery {
  private final RoutingStructureContext context;
  private final int faces;

  NeighbourDiscovery(RoutingStructureContext context, int dimensions) {
    this.context = context;
    this.faces = 2 * dimensions;
  }

  /** The neighbours that a new child should greet. They fill at most half of its table. */
  List<TorusPositionRef> neighboursFor(LocalTorusPosition parent, Extent granted) {
    return Stream.concat(parent.neighbours.stream(), grantees(parent))
        .filter(other -> other.extent().isAdjacentTo(granted))
        .sorted(Comparator.comparingInt(other -> other.extent().depth()))
        .limit(faces)
        .toList();
  }

  void greet(LocalTorusPosition position, List<TorusPositionRef> others) {
    others.forEach(other -> send(other, position.asRef(), false));
  }

  void onGreeting(LocalTorusPosition position, TorusPositionRef from, boolean answer) {
    if (context.isSelf(from.peer())) {
      return;
    }
    removeNeighbour(position, from);
    if (position.isManager()
        && position.extent.isAdjacentTo(from.extent())
        && position.neighbours.size() < 2 * faces) {
      position.neighbours.add(from);
      if (!answer) {
        send(from, position.asRef(), true);
      }
    } else if (answer) {
      sendRemoval(position, from);
    } else {
      grantees(position)
          .filter(child -> child.extent().isAdjacentTo(from.extent()))
          .min(Comparator.comparingInt(child -> child.extent().depth()))
          .ifPresent(child -> send(child, from, false));
    }
  }

  void removeNeighbour(LocalTorusPosition position, TorusPositionRef from) {
    position.neighbours.removeIf(from::isSamePosition);
  }

  /** Drops all of a position's neighbours. Call it before its extent changes or is given up. */
  void clear(LocalTorusPosition position) {
    position.neighbours.forEach(other -> sendRemoval(position, other));
    position.neighbours.clear();
  }

  private void sendRemoval(LocalTorusPosition position, TorusPositionRef to) {
    context.hint(to.peer(), to.frame().setFarewell(position.asRef().toWire()).build());
  }

  private void send(TorusPositionRef to, TorusPositionRef from, boolean answer) {
    Greeting.Builder greeting = Greeting.newBuilder().setFrom(from.toWire()).setAnswer(answer);
    context.hint(to.peer(), to.frame().setGreeting(greeting).build());
  }

  private static Stream<TorusPositionRef> grantees(LocalTorusPosition position) {
    return position.grants.values().stream().map(Edge::other);
  }
}

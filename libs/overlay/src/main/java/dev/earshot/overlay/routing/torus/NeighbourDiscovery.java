package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.overlay.routing.torus.LocalPosition.Tie;
import dev.earshot.wire.torus.Greeting;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Keeps the managers' tables of adjacent extents. An entry takes both ends' consent, since a large
 * extent borders on more small ones than a peer can watch. The tables only shorten routes.
 */
final class NeighbourDiscovery {
  private final StructureContext context;
  private final int faces;

  NeighbourDiscovery(StructureContext context, int dimensions) {
    this.context = context;
    this.faces = 2 * dimensions;
  }

  /** Whom the ward with this extent should greet. They fill half of its table at most. */
  List<PositionRef> inheritance(LocalPosition guardian, Extent granted) {
    return Stream.concat(guardian.neighbours.stream(), grantees(guardian))
        .filter(other -> other.extent().isAdjacentTo(granted))
        .sorted(Comparator.comparingInt(other -> other.extent().depth()))
        .limit(faces)
        .toList();
  }

  void greet(LocalPosition position, List<PositionRef> others) {
    others.forEach(other -> send(other, position.asHolder(), false));
  }

  void onGreeting(LocalPosition position, PositionRef from, boolean answer) {
    if (context.isSelf(from.peer())) {
      return;
    }
    onFarewell(position, from);
    if (position.isManager()
        && position.extent.isAdjacentTo(from.extent())
        && position.neighbours.size() < 2 * faces) {
      position.neighbours.add(from);
      if (!answer) {
        send(from, position.asHolder(), true);
      }
    } else if (answer) {
      sayFarewell(position, from);
    } else {
      grantees(position)
          .filter(ward -> ward.extent().isAdjacentTo(from.extent()))
          .min(Comparator.comparingInt(ward -> ward.extent().depth()))
          .ifPresent(ward -> send(ward, from, false));
    }
  }

  void onFarewell(LocalPosition position, PositionRef from) {
    position.neighbours.removeIf(from::isSamePosition);
  }

  /** Before the position's extent changes or goes. */
  void clear(LocalPosition position) {
    position.neighbours.forEach(other -> sayFarewell(position, other));
    position.neighbours.clear();
  }

  private void sayFarewell(LocalPosition position, PositionRef to) {
    context.hint(to.peer(), to.frame().setFarewell(position.asHolder().toWire()).build());
  }

  private void send(PositionRef to, PositionRef from, boolean answer) {
    Greeting.Builder greeting = Greeting.newBuilder().setFrom(from.toWire()).setAnswer(answer);
    context.hint(to.peer(), to.frame().setGreeting(greeting).build());
  }

  private static Stream<PositionRef> grantees(LocalPosition position) {
    return position.grants.values().stream().map(Tie::other);
  }
}

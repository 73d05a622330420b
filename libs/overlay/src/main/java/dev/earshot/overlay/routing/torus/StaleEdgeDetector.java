package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.overlay.routing.torus.LocalTorusPosition.Edge;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Check;
import dev.earshot.wire.torus.Parting;
import dev.earshot.wire.torus.TorusFrame;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds edges of the ownership tree that only one end still holds, because the message that ended
 * them was lost. It runs only while a repair drags on.
 */
final class StaleEdgeDetector {
  /** Long enough for most repairs to end first, and short enough to come before a rebuild. */
  private static final int EVERY_ROUNDS = 3;

  private final RoutingStructureContext context;
  private final LocalTorusPositions positions;
  private final Consumer<String> onLost;
  private Set<String> downAtLastCheck = Set.of();
  private int rounds;

  StaleEdgeDetector(
      RoutingStructureContext context, LocalTorusPositions positions, Consumer<String> onLost) {
    this.context = context;
    this.positions = positions;
    this.onLost = onLost;
  }

  void maintain() {
    if (!context.isFlooding()) {
      rounds = 0;
      downAtLastCheck = Set.of();
    } else if (++rounds % EVERY_ROUNDS == 0) {
      checkEdges();
    }
  }

  void onCheck(Peer from, @Nullable LocalTorusPosition position, Check check) {
    if (position == null
        || position.edges().stream().noneMatch(it -> it.number() == check.getTie())) {
      context.suspendSteering();
      Parting.Builder parting = Parting.newBuilder().setTie(check.getTie());
      context.send(
          from, TorusFrame.newBuilder().setTo(check.getFrom()).setParting(parting).build());
    }
  }

  private void checkEdges() {
    Set<String> down = new LinkedHashSet<>();
    for (LocalTorusPosition position : positions.all()) {
      for (Edge edge : position.edges()) {
        Peer peer = edge.other().peer();
        Check.Builder check =
            Check.newBuilder().setTie(edge.number()).setFrom(position.address.digits());
        context.hint(peer, edge.other().frame().setCheck(check).build());
        if (!context.isUp(peer.getId()) && !context.isSelf(peer)) {
          down.add(peer.getId());
        }
      }
    }
    // The failure detector misses a link that never came up, so two checks in a row count as a
    // loss.
    down.stream().filter(downAtLastCheck::contains).forEach(onLost);
    downAtLastCheck = down;
  }
}

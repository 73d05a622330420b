package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.overlay.routing.torus.LocalPosition.Tie;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Check;
import dev.earshot.wire.torus.Parting;
import dev.earshot.wire.torus.TorusFrame;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds the ties that only one end still holds, when a repair drags on. A parting can be lost. */
final class StaleEdgeDetector {
  /** Most repairs are over sooner, and none is given up as soon. */
  private static final int EVERY_ROUNDS = 3;

  private final StructureContext context;
  private final LocalPositionTable positions;
  private final Consumer<String> onLost;
  private Set<String> absent = Set.of();
  private int rounds;

  StaleEdgeDetector(
      StructureContext context, LocalPositionTable positions, Consumer<String> onLost) {
    this.context = context;
    this.positions = positions;
    this.onLost = onLost;
  }

  void maintain() {
    if (!context.isFlooding()) {
      rounds = 0;
      absent = Set.of();
    } else if (++rounds % EVERY_ROUNDS == 0) {
      call();
    }
  }

  void onCheck(Peer from, @Nullable LocalPosition position, Check check) {
    if (position == null
        || position.ties().stream().noneMatch(it -> it.number() == check.getTie())) {
      context.suspendSteering();
      Parting.Builder parting = Parting.newBuilder().setTie(check.getTie());
      context.send(
          from, TorusFrame.newBuilder().setTo(check.getFrom()).setParting(parting).build());
    }
  }

  private void call() {
    Set<String> down = new LinkedHashSet<>();
    for (LocalPosition position : positions.all()) {
      for (Tie tie : position.ties()) {
        Peer peer = tie.other().peer();
        Check.Builder check =
            Check.newBuilder().setTie(tie.number()).setFrom(position.address.digits());
        context.hint(peer, tie.other().frame().setCheck(check).build());
        if (!context.isUp(peer.getId()) && !context.isSelf(peer)) {
          down.add(peer.getId());
        }
      }
    }
    // A link that has never been up does not fall silent.
    down.stream().filter(absent::contains).forEach(onLost);
    absent = down;
  }
}

package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Call;
import dev.earshot.wire.multiring.Match;
import dev.earshot.wire.multiring.Place;
import dev.earshot.wire.multiring.RingFrame;
import java.util.TreeMap;

/**
 * Rejoins a ring that is cut where no backup link reaches, and merges rings that have closed apart.
 * The loose ends, and the last peer of each ring, call the backbone's root, which matches them.
 */
final class RingRepair {
  private static final long CALL_MILLIS = 200;
  private static final long CHECK_MILLIS = 400;
  private static final long CALLER_MILLIS = 1_000;
  private static final int MOST_CALLERS = 1 << 14;
  private static final int MOST_HOPS = 64;

  private final StructureContext context;
  private final OuterRing ring;

  /** On the root: who has called, and when last. */
  private final TreeMap<Place, Long> callers = new TreeMap<>(RingSide.ORDER);

  private final Throttle calls;
  private final Throttle checks;

  RingRepair(StructureContext context, OuterRing ring) {
    this.context = context;
    this.ring = ring;
    this.calls = new Throttle(context.scheduler(), CALL_MILLIS);
    this.checks = new Throttle(context.scheduler(), CHECK_MILLIS);
  }

  /** Only while waves flood. */
  void mend() {
    Place self = ring.self();
    Place right = ring.neighbour(RingSide.RIGHT);
    if (right != null && right.getKey() == self.getKey()) {
      ring.take(
          self.toBuilder().setKey(self.getKey() - 1).setVersion(self.getVersion() + 1).build());
    }
    if (checks.isDue()) {
      ring.check();
    }
    if ((!ring.hasBothNeighbours() || ring.isLast()) && calls.isDue()) {
      onCall(Call.newBuilder().setCaller(ring.self()).build());
    }
  }

  void forgetOldCallers() {
    long now = context.scheduler().now();
    callers.values().removeIf(calledAt -> now - calledAt > CALLER_MILLIS);
  }

  void onCall(Call call) {
    Peer elder = context.backboneParent();
    if (elder == null) {
      match(call.getCaller());
    } else if (call.getHops() < MOST_HOPS) {
      Call.Builder onward = call.toBuilder().setHops(call.getHops() + 1);
      context.hint(elder, RingFrame.newBuilder().setCall(onward).build());
    }
  }

  void onMatch(Match match) {
    ring.offer(RingSide.LEFT, match.getLeft());
    ring.offer(RingSide.RIGHT, match.getRight());
  }

  private void match(Place caller) {
    callers.remove(caller);
    if (!callers.isEmpty()) {
      Match.Builder match =
          Match.newBuilder()
              .setLeft(requireNonNullElse(callers.lowerKey(caller), callers.lastKey()))
              .setRight(requireNonNullElse(callers.higherKey(caller), callers.firstKey()));
      context.hint(caller.getPeer(), RingFrame.newBuilder().setMatch(match).build());
    }
    if (callers.size() < MOST_CALLERS) {
      callers.put(caller, context.scheduler().now());
    }
  }
}

package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Call;
import dev.earshot.wire.multiring.Match;
import dev.earshot.wire.multiring.Place;
import dev.earshot.wire.multiring.RingFrame;
import java.util.TreeMap;

/**
 * Closes a ring that is cut where no backup link reaches, and merges rings that have closed
 * separately. Each peer that lacks a neighbour, and the last peer of each ring, calls the
 * backbone's root. The root acts as a rendezvous, and tells each caller of the callers nearest to
 * it.
 */
final class RingRepair {
  private static final long CALL_MILLIS = 200;
  private static final long CHECK_MILLIS = 400;
  private static final long CALLER_MILLIS = 1_000;
  private static final int MAX_CALLERS = 1 << 14;
  private static final int MAX_HOPS = 64;

  private final RoutingStructureContext context;
  private final OuterRing ring;

  /** On the backbone's root: the recent callers, and the time of each one's last call. */
  private final TreeMap<Place, Long> callers = new TreeMap<>(RingSide.ORDER);

  private final Throttle calls;
  private final Throttle checks;

  RingRepair(RoutingStructureContext context, OuterRing ring) {
    this.context = context;
    this.ring = ring;
    this.calls = new Throttle(context.scheduler(), CALL_MILLIS);
    this.checks = new Throttle(context.scheduler(), CHECK_MILLIS);
  }

  /** Takes one step of repair. Call it only while waves flood. */
  void step() {
    Place self = ring.self();
    Place right = ring.neighbour(RingSide.RIGHT);
    // A swap that failed halfway can leave two peers with one key.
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
    Peer backboneParent = context.backboneParent();
    if (backboneParent == null) {
      match(call.getCaller());
    } else if (call.getHops() < MAX_HOPS) {
      Call.Builder onward = call.toBuilder().setHops(call.getHops() + 1);
      context.hint(backboneParent, RingFrame.newBuilder().setCall(onward).build());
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
    if (callers.size() < MAX_CALLERS) {
      callers.put(caller, context.scheduler().now());
    }
  }
}

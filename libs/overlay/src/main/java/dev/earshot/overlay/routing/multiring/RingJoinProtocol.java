package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Join;
import dev.earshot.wire.multiring.Place;
import dev.earshot.wire.multiring.RingFrame;
import dev.earshot.wire.multiring.Welcome;
import org.jspecify.annotations.Nullable;

/**
 * Both sides of joining the outer ring. The peer that is asked, the host, gives the joiner a key
 * next to its own, so a join needs no search.
 */
final class RingJoinProtocol {
  private static final long RETRY_MILLIS = 1_000;

  /** A host with fewer free keys than this beside it forwards the join to its right neighbour. */
  private static final long MIN_GAP = 1 << 24;

  private final RoutingStructureContext context;
  private final OuterRing ring;
  private final RingLinks links;
  private Place request;
  private @Nullable Peer host;
  private long askedAt;

  RingJoinProtocol(RoutingStructureContext context, OuterRing ring, RingLinks links) {
    this.context = context;
    this.ring = ring;
    this.links = links;
    this.request = ring.self();
  }

  /** Asks a peer for a place next to it. With null, starts a new ring. */
  void join(@Nullable Peer at) {
    host = at;
    askedAt = context.scheduler().now();
    request = request.toBuilder().setVersion(request.getVersion() + 1).build();
    if (at == null) {
      context.suspendSteering();
      ring.take(request.toBuilder().setKey(context.random().nextLong()).build());
    } else {
      ask(at, Join.newBuilder().setJoiner(request).build());
    }
  }

  /**
   * Asks the backbone parent. Those form a tree, so joiners cannot wait for each other in a cycle.
   */
  void retry() {
    if (host == null || context.scheduler().now() - askedAt >= RETRY_MILLIS) {
      join(context.backboneParent());
    }
  }

  void onLost(String peerId) {
    if (host != null && host.getId().equals(peerId)) {
      host = null;
    }
  }

  void onJoin(Join join) {
    Peer joiner = join.getJoiner().getPeer();
    if (joiner.equals(context.self())) {
      return;
    }
    if (RingSide.BOTH.stream()
        .anyMatch(side -> OuterRing.isOf(ring.neighbour(side), joiner.getId()))) {
      context.suspendSteering();
      ring.forget(joiner.getId());
    }
    RingSide side =
        Long.compareUnsigned(gap(RingSide.LEFT), gap(RingSide.RIGHT)) > 0
            ? RingSide.LEFT
            : RingSide.RIGHT;
    Place right = ring.neighbour(RingSide.RIGHT);
    if (right != null && Long.compareUnsigned(gap(side), MIN_GAP) < 0) {
      if (!context.isSelf(right.getPeer())) {
        ask(right.getPeer(), join);
      }
      return;
    }
    // Not the exact middle, which the peer at the gap's other end may be giving away right now.
    long step = (gap(side) >>> 2) + context.random().nextLong((gap(side) >>> 1) | 1);
    long key = ring.self().getKey() + (side == RingSide.RIGHT ? step : -step);
    admit(join.getJoiner().toBuilder().setKey(key).build(), side);
  }

  void onWelcome(Welcome welcome) {
    if (ring.isPlaced() || welcome.getPlace().getVersion() != request.getVersion()) {
      // A late answer: that host now wrongly has this peer as a neighbour, which needs a repair.
      context.suspendSteering();
      return;
    }
    RingSide away = welcome.getRightOfHost() ? RingSide.RIGHT : RingSide.LEFT;
    ring.take(welcome.getPlace());
    ring.set(away.opposite(), welcome.getHost());
    links.onJoinLink(welcome.getHost().getPeer());
    if (welcome.hasBeyond()) {
      ring.offer(away, welcome.getBeyond());
    }
  }

  private void admit(Place joiner, RingSide side) {
    boolean alone = ring.neighbour(side) == null && ring.neighbour(side.opposite()) == null;
    Place beyond = ring.set(side, joiner);
    if (alone) {
      ring.set(side.opposite(), joiner);
      beyond = ring.self();
    }
    links.onJoinLink(joiner.getPeer());
    Welcome.Builder welcome =
        Welcome.newBuilder()
            .setPlace(joiner)
            .setHost(ring.self())
            .setRightOfHost(side == RingSide.RIGHT);
    if (beyond != null) {
      welcome.setBeyond(beyond);
    }
    context.send(joiner.getPeer(), RingFrame.newBuilder().setWelcome(welcome).build());
  }

  /** The unsigned distance in keys to a neighbour. A lone peer has all the keys on its right. */
  private long gap(RingSide side) {
    Place neighbour = ring.neighbour(side);
    if (neighbour == null) {
      return side == RingSide.RIGHT && ring.isLast() ? -1 : 0;
    }
    long ahead = neighbour.getKey() - ring.self().getKey();
    return side == RingSide.RIGHT ? ahead : -ahead;
  }

  private void ask(Peer at, Join join) {
    context.send(at, RingFrame.newBuilder().setJoin(join).build());
  }
}

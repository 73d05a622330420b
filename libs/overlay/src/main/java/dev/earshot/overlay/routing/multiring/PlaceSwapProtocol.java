package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNull;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Card;
import dev.earshot.wire.multiring.Held;
import dev.earshot.wire.multiring.Hold;
import dev.earshot.wire.multiring.Place;
import dev.earshot.wire.multiring.Release;
import dev.earshot.wire.multiring.RingFrame;
import dev.earshot.wire.multiring.Stand;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Swaps the places of two peers while waves go on, by a two-phase commit. The coordinator, which is
 * one of the two, locks both and their neighbours with {@link Hold}. If their replies agree on who
 * is next to whom, it sends each its new place and neighbours with {@link Release}.
 */
final class PlaceSwapProtocol {
  private static final long LOCK_TIMEOUT_MILLIS = 4_000;

  /** The coordinator and the swap for which this peer is locked. */
  private record Lock(String peerId, long swap, long since) {}

  /** The swap that this peer coordinates. */
  private static final class Coordination {
    final Card partner;
    final boolean withDepths;
    final long since;
    final Map<String, Peer> asked = new LinkedHashMap<>();
    final Map<String, Stand> replies = new LinkedHashMap<>();

    Coordination(Card partner, boolean withDepths, long since) {
      this.partner = partner;
      this.withDepths = withDepths;
      this.since = since;
    }
  }

  private final RoutingStructureContext context;
  private final OuterRing ring;
  private final NestedRings rings;
  private @Nullable Lock lock;
  private @Nullable Coordination coordinating;
  private long number;

  PlaceSwapProtocol(RoutingStructureContext context, OuterRing ring, NestedRings rings) {
    this.context = context;
    this.ring = ring;
    this.rings = rings;
  }

  boolean isLocked() {
    return lock != null;
  }

  /**
   * Starts a swap, unless one is under way or waves flood: a swap would delay the repair's audit.
   *
   * @param withDepths whether the two also exchange their memberships of inner rings
   */
  void begin(Card partner, boolean withDepths) {
    if (coordinating == null && lock == null && !context.isFlooding()) {
      number++;
      coordinating = new Coordination(partner, withDepths, context.scheduler().now());
      requestLock(coordinating, context.self());
      requestLock(coordinating, partner.getPlace().getPeer());
    }
  }

  void onHold(Peer from, Hold hold) {
    Held.Builder held = Held.newBuilder().setSwap(hold.getSwap());
    Place left = ring.neighbour(RingSide.LEFT);
    Place right = ring.neighbour(RingSide.RIGHT);
    if (lock == null && left != null && right != null && !context.isFlooding()) {
      lock = new Lock(from.getId(), hold.getSwap(), context.scheduler().now());
      held.getStandBuilder()
          .setPlace(ring.self())
          .setLeft(left)
          .setRight(right)
          .setDepth(rings.depth());
    }
    context.send(from, RingFrame.newBuilder().setHeld(held).build());
  }

  void onHeld(Peer from, Held held) {
    Coordination swap = coordinating;
    if (swap == null || held.getSwap() != number) {
      return;
    }
    if (!held.hasStand()) {
      abort();
      return;
    }
    Stand stand = held.getStand();
    swap.replies.put(from.getId(), stand);
    if (from.equals(context.self()) || from.equals(swap.partner.getPlace().getPeer())) {
      requestLock(swap, stand.getLeft().getPeer());
      requestLock(swap, stand.getRight().getPeer());
    }
    if (swap.replies.size() == swap.asked.size()) {
      commit(swap);
    }
  }

  void onRelease(Peer from, Release release) {
    if (lock == null || !lock.peerId().equals(from.getId()) || lock.swap() != release.getSwap()) {
      if (release.hasStand()) {
        context.suspendSteering();
      }
      return;
    }
    lock = null;
    if (release.hasStand()) {
      Stand stand = release.getStand();
      ring.take(stand.getPlace());
      ring.set(RingSide.LEFT, stand.getLeft());
      ring.set(RingSide.RIGHT, stand.getRight());
      if (stand.hasDepth()) {
        rings.setDepth(stand.getDepth());
      }
    }
  }

  void onLost(String peerId) {
    if (lock != null && lock.peerId().equals(peerId)) {
      lock = null;
    }
    if (coordinating != null && coordinating.asked.remove(peerId) != null) {
      abort();
    }
  }

  void giveUpIfOverdue() {
    long now = context.scheduler().now();
    if (coordinating != null && now - coordinating.since >= LOCK_TIMEOUT_MILLIS / 2) {
      abort();
    }
    if (lock != null && now - lock.since() >= LOCK_TIMEOUT_MILLIS) {
      // The other peers may have committed, so only an audit can tell whether the ring is whole.
      context.suspendSteering();
      lock = null;
    }
  }

  private void requestLock(Coordination swap, Peer peer) {
    if (swap.asked.putIfAbsent(peer.getId(), peer) == null) {
      context.send(peer, RingFrame.newBuilder().setHold(Hold.newBuilder().setSwap(number)).build());
    }
  }

  private void commit(Coordination swap) {
    Stand own = replyOf(swap, ring.self());
    Stand other = replyOf(swap, swap.partner.getPlace());
    if (context.isFlooding()
        || !other.getPlace().equals(swap.partner.getPlace())
        || other.getDepth() != swap.partner.getDepth()
        || !isAgreed(swap, own)
        || !isAgreed(swap, other)) {
      abort();
      return;
    }
    Map<Place, Place> successors =
        Map.of(own.getPlace(), moved(other, own), other.getPlace(), moved(own, other));
    for (Stand before : swap.replies.values()) {
      Place place = successors.getOrDefault(before.getPlace(), before.getPlace());
      Stand.Builder after =
          Stand.newBuilder()
              .setPlace(place)
              .setLeft(successors.getOrDefault(before.getLeft(), before.getLeft()))
              .setRight(successors.getOrDefault(before.getRight(), before.getRight()));
      if (swap.withDepths && successors.containsKey(before.getPlace())) {
        after.setDepth(before.getDepth());
      }
      release(place.getPeer(), Release.newBuilder().setStand(after));
    }
    coordinating = null;
  }

  private void abort() {
    requireNonNull(coordinating)
        .asked
        .values()
        .forEach(peer -> release(peer, Release.newBuilder()));
    coordinating = null;
  }

  private void release(Peer peer, Release.Builder release) {
    context.send(peer, RingFrame.newBuilder().setRelease(release.setSwap(number)).build());
  }

  private static boolean isAgreed(Coordination swap, Stand stand) {
    Stand left = replyOf(swap, stand.getLeft());
    Stand right = replyOf(swap, stand.getRight());
    return left.getPlace().equals(stand.getLeft())
        && left.getRight().equals(stand.getPlace())
        && right.getPlace().equals(stand.getRight())
        && right.getLeft().equals(stand.getPlace());
  }

  private static Stand replyOf(Coordination swap, Place place) {
    return requireNonNull(swap.replies.get(place.getPeer().getId()));
  }

  private static Place moved(Stand mover, Stand to) {
    Place place = mover.getPlace();
    return place.toBuilder()
        .setKey(to.getPlace().getKey())
        .setVersion(place.getVersion() + 1)
        .build();
  }
}

package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNull;

import dev.earshot.overlay.routing.steering.StructureContext;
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
 * Has two peers swap their places, while waves go on. The one that leads holds both, and their
 * neighbours, still. If all agree on who is next to whom, it gives each its new part of the ring.
 */
final class PlaceSwapProtocol {
  private static final long LONGEST_MILLIS = 4_000;

  /** Whose swap holds this peer. */
  private record Holder(String peerId, long swap, long since) {}

  /** The swap that this peer leads. */
  private static final class Led {
    final Card partner;
    final boolean withDepths;
    final long since;
    final Map<String, Peer> asked = new LinkedHashMap<>();
    final Map<String, Stand> stands = new LinkedHashMap<>();

    Led(Card partner, boolean withDepths, long since) {
      this.partner = partner;
      this.withDepths = withDepths;
      this.since = since;
    }
  }

  private final StructureContext context;
  private final OuterRing ring;
  private final NestedRings rings;
  private @Nullable Holder holder;
  private @Nullable Led led;
  private long number;

  PlaceSwapProtocol(StructureContext context, OuterRing ring, NestedRings rings) {
    this.context = context;
    this.ring = ring;
    this.rings = rings;
  }

  boolean isHeld() {
    return holder != null;
  }

  /**
   * Does nothing during a repair, whose audit a swap would put off.
   *
   * @param withDepths each also takes the other's part in the inner rings
   */
  void begin(Card partner, boolean withDepths) {
    if (led == null && holder == null && !context.isFlooding()) {
      number++;
      led = new Led(partner, withDepths, context.scheduler().now());
      hold(led, context.self());
      hold(led, partner.getPlace().getPeer());
    }
  }

  void onHold(Peer from, Hold hold) {
    Held.Builder held = Held.newBuilder().setSwap(hold.getSwap());
    Place left = ring.neighbour(RingSide.LEFT);
    Place right = ring.neighbour(RingSide.RIGHT);
    if (holder == null && left != null && right != null && !context.isFlooding()) {
      holder = new Holder(from.getId(), hold.getSwap(), context.scheduler().now());
      held.getStandBuilder()
          .setPlace(ring.self())
          .setLeft(left)
          .setRight(right)
          .setDepth(rings.depth());
    }
    context.send(from, RingFrame.newBuilder().setHeld(held).build());
  }

  void onHeld(Peer from, Held held) {
    Led swap = led;
    if (swap == null || held.getSwap() != number) {
      return;
    }
    if (!held.hasStand()) {
      callOff();
      return;
    }
    Stand stand = held.getStand();
    swap.stands.put(from.getId(), stand);
    if (from.equals(context.self()) || from.equals(swap.partner.getPlace().getPeer())) {
      hold(swap, stand.getLeft().getPeer());
      hold(swap, stand.getRight().getPeer());
    }
    if (swap.stands.size() == swap.asked.size()) {
      conclude(swap);
    }
  }

  void onRelease(Peer from, Release release) {
    if (holder == null
        || !holder.peerId().equals(from.getId())
        || holder.swap() != release.getSwap()) {
      if (release.hasStand()) {
        context.suspendSteering();
      }
      return;
    }
    holder = null;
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
    if (holder != null && holder.peerId().equals(peerId)) {
      holder = null;
    }
    if (led != null && led.asked.remove(peerId) != null) {
      callOff();
    }
  }

  void giveUpIfOverdue() {
    long now = context.scheduler().now();
    if (led != null && now - led.since >= LONGEST_MILLIS / 2) {
      callOff();
    }
    if (holder != null && now - holder.since() >= LONGEST_MILLIS) {
      context.suspendSteering();
      holder = null;
    }
  }

  private void hold(Led swap, Peer peer) {
    if (swap.asked.putIfAbsent(peer.getId(), peer) == null) {
      context.send(peer, RingFrame.newBuilder().setHold(Hold.newBuilder().setSwap(number)).build());
    }
  }

  private void conclude(Led swap) {
    Stand own = standOf(swap, ring.self());
    Stand other = standOf(swap, swap.partner.getPlace());
    if (context.isFlooding()
        || !other.getPlace().equals(swap.partner.getPlace())
        || other.getDepth() != swap.partner.getDepth()
        || !isAgreed(swap, own)
        || !isAgreed(swap, other)) {
      callOff();
      return;
    }
    Map<Place, Place> successors =
        Map.of(own.getPlace(), moved(other, own), other.getPlace(), moved(own, other));
    for (Stand before : swap.stands.values()) {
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
    led = null;
  }

  private void callOff() {
    requireNonNull(led).asked.values().forEach(peer -> release(peer, Release.newBuilder()));
    led = null;
  }

  private void release(Peer peer, Release.Builder release) {
    context.send(peer, RingFrame.newBuilder().setRelease(release.setSwap(number)).build());
  }

  private static boolean isAgreed(Led swap, Stand stand) {
    Stand left = standOf(swap, stand.getLeft());
    Stand right = standOf(swap, stand.getRight());
    return left.getPlace().equals(stand.getLeft())
        && left.getRight().equals(stand.getPlace())
        && right.getPlace().equals(stand.getRight())
        && right.getLeft().equals(stand.getPlace());
  }

  private static Stand standOf(Led swap, Place place) {
    return requireNonNull(swap.stands.get(place.getPeer().getId()));
  }

  private static Place moved(Stand mover, Stand to) {
    Place place = mover.getPlace();
    return place.toBuilder()
        .setKey(to.getPlace().getKey())
        .setVersion(place.getVersion() + 1)
        .build();
  }
}

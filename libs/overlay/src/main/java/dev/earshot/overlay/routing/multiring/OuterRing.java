package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNull;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.multiring.Meet;
import dev.earshot.wire.multiring.Place;
import dev.earshot.wire.multiring.RingFrame;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * This peer's place in the ring of all peers, and its two neighbours.
 *
 * <p>The ring sorts itself by linearization: a peer keeps the nearest peer that it has heard of on
 * each side, and forwards every other one toward where it belongs. No peer is forgotten that way,
 * so the ring stays connected meanwhile.
 */
final class OuterRing {
  /** Shortcuts go by keys that may be stale, so they can lead in a circle. */
  private static final int MAX_SHORTCUT_HOPS = 128;

  private final RoutingStructureContext context;
  private final RingLinks links;
  private final Supplier<List<Place>> shortcuts;
  private final Map<RingSide, Place> neighbours = new EnumMap<>(RingSide.class);
  private Place self;
  private boolean placed;

  OuterRing(RoutingStructureContext context, RingLinks links, Supplier<List<Place>> shortcuts) {
    this.context = context;
    this.links = links;
    this.shortcuts = shortcuts;
    this.self = Place.newBuilder().setPeer(context.self()).build();
  }

  static boolean isOf(@Nullable Place place, String peerId) {
    return place != null && place.getPeer().getId().equals(peerId);
  }

  boolean isPlaced() {
    return placed;
  }

  Place self() {
    return self;
  }

  @Nullable Place neighbour(RingSide side) {
    return neighbours.get(side);
  }

  boolean hasBothNeighbours() {
    return neighbours.size() == 2;
  }

  /** Whether the keys wrap around after this peer. A sorted ring has exactly one such peer. */
  boolean isLast() {
    Place right = neighbours.get(RingSide.RIGHT);
    return right == null ? placed && neighbours.isEmpty() : RingSide.ORDER.compare(right, self) < 0;
  }

  boolean isSettled() {
    return placed
        && neighbours.size() != 1
        && neighbours.values().stream().allMatch(place -> context.isUp(place.getPeer().getId()));
  }

  /**
   * This peer's share of the audit's sum. Edges cancel if both ends agree, and each last peer adds
   * 1. So a sum of 1 means a single sorted ring.
   */
  long balance() {
    return (isLast() ? 1 : 0)
        + fingerprint(self, neighbours.get(RingSide.RIGHT))
        - fingerprint(neighbours.get(RingSide.LEFT), self);
  }

  void take(Place place) {
    self = place;
    placed = true;
  }

  /** Sets a neighbour without telling anyone. Returns the other peer that it displaces, if any. */
  @Nullable Place set(RingSide side, Place place) {
    Place former = neighbours.put(side, place);
    links.onNeighbour(place.getPeer());
    if (former != null && !isOf(former, place.getPeer().getId())) {
      links.onFormerNeighbour(former.getPeer());
      return former;
    }
    return null;
  }

  void forget(String peerId) {
    neighbours.values().removeIf(place -> isOf(place, peerId));
  }

  /** Adopts the place as a neighbour if it is nearer than the present one, or there is none. */
  boolean offer(RingSide side, Place place) {
    Place present = neighbours.get(side);
    String peerId = place.getPeer().getId();
    boolean better =
        isOf(present, peerId)
            ? place.getVersion() > requireNonNull(present).getVersion()
            : present == null || side.meetsFirst(self, place, present);
    if (!better || isOf(self, peerId)) {
      return false;
    }
    Place displaced = set(side, place);
    Meet.Builder greeting = meet(place);
    send(place, displaced == null ? greeting : greeting.setOther(displaced));
    return true;
  }

  void onMeet(Meet meet) {
    Place sender = meet.getSender();
    if (meet.getKnownVersion() < self.getVersion()) {
      send(sender, meet(sender));
    }
    if (meet.getOnLeft() || meet.getOnRight() || isNeighbour(sender)) {
      boolean current = meet.getKnownVersion() == self.getVersion();
      Set<RingSide> claimed = EnumSet.noneOf(RingSide.class);
      if (current && meet.getOnLeft()) {
        claimed.add(RingSide.RIGHT);
      }
      if (current && meet.getOnRight()) {
        claimed.add(RingSide.LEFT);
      }
      consider(sender, claimed, 0);
    }
    if (meet.hasOther() && !isOf(meet.getOther(), self.getPeer().getId())) {
      Place other = meet.getOther();
      if (isNeighbour(other)) {
        // This neighbour was forwarded here, so it has some other peer on this side. Correct it.
        send(other, meet(other));
      }
      consider(other, Set.of(), meet.getHops());
    }
  }

  /**
   * Greets both neighbours again by hints. Control messages follow only if the ring is unsorted.
   */
  void check() {
    neighbours.values().stream()
        .distinct()
        .forEach(
            it -> context.hint(it.getPeer(), RingFrame.newBuilder().setCheck(meet(it)).build()));
  }

  /**
   * Adopts a place as a neighbour, or forwards it. An empty side accepts only a place that lies in
   * that direction, or whose peer has claimed that side.
   */
  private void consider(Place place, Set<RingSide> claimed, int hops) {
    RingSide way = RingSide.towards(self, place);
    for (RingSide side : RingSide.BOTH) {
      if (!isOutdated(place)
          && (neighbours.containsKey(side) || side == way || claimed.contains(side))) {
        offer(side, place);
      }
    }
    boolean kept =
        claimed.isEmpty()
            ? isNeighbour(place)
            : claimed.stream().allMatch(side -> isOf(neighbour(side), place.getPeer().getId()));
    if (!kept) {
      passOn(place, way, hops);
    }
  }

  private void passOn(Place place, RingSide way, int hops) {
    Place next = neighbours.get(way);
    if (next == null || isNeighbour(place)) {
      // Nothing lies that way, or the ring is so small that it is a neighbour already. Go the other
      // way.
      next =
          neighbours.values().stream()
              .filter(it -> !it.getPeer().equals(place.getPeer()))
              .findFirst()
              .orElse(null);
    } else if (context.isFlooding() && hops < MAX_SHORTCUT_HOPS) {
      for (Place shortcut : shortcuts.get()) {
        if (!shortcut.getPeer().equals(place.getPeer())
            && way.meetsFirst(next, shortcut, place)
            && context.isUp(shortcut.getPeer().getId())) {
          next = shortcut;
        }
      }
    }
    if (next != null) {
      send(next, meet(next).clearOnLeft().clearOnRight().setOther(place).setHops(hops + 1));
    }
  }

  private boolean isNeighbour(Place place) {
    return neighbours.values().stream().anyMatch(it -> isOf(it, place.getPeer().getId()));
  }

  private boolean isOutdated(Place place) {
    return neighbours.values().stream()
        .anyMatch(it -> isOf(it, place.getPeer().getId()) && it.getVersion() > place.getVersion());
  }

  private Meet.Builder meet(Place to) {
    return Meet.newBuilder()
        .setSender(self)
        .setKnownVersion(to.getVersion())
        .setOnLeft(isOf(neighbours.get(RingSide.LEFT), to.getPeer().getId()))
        .setOnRight(isOf(neighbours.get(RingSide.RIGHT), to.getPeer().getId()));
  }

  private void send(Place to, Meet.Builder meet) {
    if (context.isSelf(to.getPeer())) {
      // Bad state has made this peer its own neighbour, and the message would loop forever.
      context.suspendSteering();
    } else {
      context.send(to.getPeer(), RingFrame.newBuilder().setMeet(meet).build());
    }
  }

  private static long fingerprint(@Nullable Place left, @Nullable Place right) {
    if (left == null || right == null) {
      return 0;
    }
    long ends = Fingerprint.of(left.getPeer().getId(), right.getPeer().getId());
    return Fingerprint.mix(Fingerprint.mix(ends, left.getVersion()), right.getVersion());
  }
}

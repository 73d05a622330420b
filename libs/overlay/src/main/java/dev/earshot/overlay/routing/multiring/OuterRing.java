package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNull;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.StructureContext;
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
 * <p>It keeps the nearest peer that it has heard of on each side, and passes every other one on
 * towards where it belongs. No peer is forgotten that way, so the ring stays connected while it
 * sorts itself.
 */
final class OuterRing {
  /** Shortcuts go by keys that may be stale, so they can lead in a circle. */
  private static final int MOST_SHORTCUT_HOPS = 128;

  private final StructureContext context;
  private final RingLinks ties;
  private final Supplier<List<Place>> shortcuts;
  private final Map<RingSide, Place> neighbours = new EnumMap<>(RingSide.class);
  private Place self;
  private boolean placed;

  OuterRing(StructureContext context, RingLinks ties, Supplier<List<Place>> shortcuts) {
    this.context = context;
    this.ties = ties;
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

  /** One peer in each ring is its last, so long as keys rise all the way round. */
  boolean isLast() {
    Place right = neighbours.get(RingSide.RIGHT);
    return right == null ? placed && neighbours.isEmpty() : RingSide.ORDER.compare(right, self) < 0;
  }

  boolean isSettled() {
    return placed
        && neighbours.size() != 1
        && neighbours.values().stream().allMatch(place -> context.isUp(place.getPeer().getId()));
  }

  long balance() {
    return (isLast() ? 1 : 0)
        + fingerprint(self, neighbours.get(RingSide.RIGHT))
        - fingerprint(neighbours.get(RingSide.LEFT), self);
  }

  void take(Place place) {
    self = place;
    placed = true;
  }

  /** Tells nobody. Returns the neighbour that was there. */
  @Nullable Place set(RingSide side, Place place) {
    Place former = neighbours.put(side, place);
    ties.onNeighbour(place.getPeer());
    if (former != null && !isOf(former, place.getPeer().getId())) {
      ties.onFormerNeighbour(former.getPeer());
      return former;
    }
    return null;
  }

  void forget(String peerId) {
    neighbours.values().removeIf(place -> isOf(place, peerId));
  }

  /** Takes the place for a neighbour if it is nearer than the present one, or there is none. */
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
        // It was passed on because it has taken someone else for its neighbour.
        send(other, meet(other));
      }
      consider(other, Set.of(), meet.getHops());
    }
  }

  /** Repeats the greetings, which sets off letters only where the ring is not in order. */
  void check() {
    neighbours.values().stream()
        .distinct()
        .forEach(
            it -> context.hint(it.getPeer(), RingFrame.newBuilder().setCheck(meet(it)).build()));
  }

  /** An empty side takes only a place that lies that way, or whose peer has claimed it. */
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
      // It is a neighbour on one side only, in a ring so small that it has the other way to go.
      next =
          neighbours.values().stream()
              .filter(it -> !it.getPeer().equals(place.getPeer()))
              .findFirst()
              .orElse(null);
    } else if (context.isFlooding() && hops < MOST_SHORTCUT_HOPS) {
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
      // A false place has made this peer its own neighbour, and the letter would go round forever.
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

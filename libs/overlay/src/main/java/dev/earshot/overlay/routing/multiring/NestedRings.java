package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Card;
import dev.earshot.wire.multiring.Place;
import dev.earshot.wire.multiring.View;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The rings that this peer is in, the outer one first. Its neighbours in an inner ring are the
 * nearest members that it sees in the next ring out, so an inner ring needs no joins and no repair.
 */
final class NestedRings {
  static final int MOST_DEPTH = 24;

  /** A lone change is passed on at once, and those that come in a burst together. */
  private static final long TELLING_MILLIS = 50;

  /** While a swap is being heard of, a member may be seen twice or not at all. */
  private static final long DERIVING_MILLIS = 100;

  private static final long REFRESH_MILLIS = 30_000;

  private final StructureContext context;
  private final OuterRing outer;
  private final int sight;
  private final List<RingView> rings = new ArrayList<>();
  private final Alarm telling;
  private final Alarm deriving;
  private final Throttle refreshes;
  private long toldAt;
  private long throughput;

  NestedRings(StructureContext context, OuterRing outer, int ratio) {
    this.context = context;
    this.outer = outer;
    this.sight = 2 * ratio;
    this.telling = new Alarm(context.scheduler(), this::tell);
    this.deriving = new Alarm(context.scheduler(), this::derive);
    this.refreshes = new Throttle(context.scheduler(), REFRESH_MILLIS);
    this.toldAt = context.scheduler().now();
    rings.add(new RingView(context, 0, sight));
  }

  /** The innermost ring that this peer is in. */
  int depth() {
    return rings.size() - 1;
  }

  RingView at(int level) {
    return rings.get(level);
  }

  void setDepth(int depth) {
    while (depth() > depth) {
      rings.remove(depth());
    }
    while (depth() < Math.min(depth, MOST_DEPTH)) {
      rings.add(new RingView(context, rings.size(), sight));
    }
    update();
  }

  void setThroughput(long bytesPerSecond) {
    throughput = bytesPerSecond;
  }

  /** The peer after the outer neighbour. */
  @Nullable Place backup(RingSide side) {
    List<Card> cards = at(0).cards(side);
    boolean known =
        cards.size() > 1 && cards.get(0).getPlace().getPeer().equals(at(0).neighbour(side));
    return known ? cards.get(1).getPlace() : null;
  }

  /** The backups and the inner neighbours. */
  List<Place> shortcuts() {
    List<Place> shortcuts = new ArrayList<>();
    for (RingSide side : RingSide.BOTH) {
      Optional.ofNullable(backup(side)).ifPresent(shortcuts::add);
      for (RingView ring : rings.subList(0, depth())) {
        Optional.ofNullable(ring.nearestInner(side)).map(Card::getPlace).ifPresent(shortcuts::add);
      }
    }
    return shortcuts;
  }

  List<Peer> neighbours() {
    return rings.stream()
        .flatMap(
            ring -> RingSide.BOTH.stream().flatMap(side -> Stream.ofNullable(ring.neighbour(side))))
        .distinct()
        .toList();
  }

  void onView(Peer from, View view) {
    if (Integer.compareUnsigned(view.getRing(), depth()) <= 0) {
      at(view.getRing()).onView(from, view);
    }
  }

  /** Hints can be lost. */
  void refresh() {
    boolean all = refreshes.isDue();
    rings.stream().filter(ring -> all || !ring.isHeard()).forEach(RingView::oweBoth);
  }

  /** Follows the outer ring, and passes on whatever has changed. */
  void update() {
    for (RingSide side : RingSide.BOTH) {
      Place neighbour = outer.neighbour(side);
      at(0).setNeighbour(side, neighbour == null ? null : neighbour.getPeer());
    }
    Card.Builder card =
        Card.newBuilder().setPlace(outer.self()).setThroughput(throughput).setDepth(depth());
    for (RingView ring : rings) {
      ring.setOwn(card.setGap(ring.own().getGap()).build());
    }
    tellSoon();
    if (depth() > 0) {
      deriving.arm(DERIVING_MILLIS);
    }
  }

  private void derive() {
    for (RingView ring : rings.subList(1, rings.size())) {
      RingView around = at(ring.level - 1);
      for (RingSide side : RingSide.BOTH) {
        Card nearest = around.nearestInner(side);
        ring.setNeighbour(side, nearest == null ? null : nearest.getPlace().getPeer());
      }
      ring.setOwn(ring.own().toBuilder().setGap(around.gap(RingSide.RIGHT)).build());
    }
    tellSoon();
  }

  private void tellSoon() {
    if (rings.stream().anyMatch(RingView::isOwed)) {
      telling.arm(Math.max(0, toldAt + TELLING_MILLIS - context.scheduler().now()));
    }
  }

  private void tell() {
    toldAt = context.scheduler().now();
    rings.forEach(RingView::tell);
  }
}

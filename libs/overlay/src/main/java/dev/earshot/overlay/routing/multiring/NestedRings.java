package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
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
  static final int MAX_DEPTH = 24;

  /**
   * The least time between two sends of the views, so that a burst of changes goes out together.
   */
  private static final long SEND_INTERVAL_MILLIS = 50;

  /**
   * Inner neighbours are derived after this delay. While news of a swap spreads, a view may show a
   * member twice or not at all.
   */
  private static final long DERIVE_DELAY_MILLIS = 100;

  private static final long REFRESH_MILLIS = 30_000;

  private final RoutingStructureContext context;
  private final OuterRing outer;
  private final int viewSize;
  private final List<RingView> rings = new ArrayList<>();
  private final OneShotTimer sendAlarm;
  private final OneShotTimer deriveAlarm;
  private final Throttle refreshes;
  private long sentAt;
  private long throughput;

  NestedRings(RoutingStructureContext context, OuterRing outer, int ratio) {
    this.context = context;
    this.outer = outer;
    this.viewSize = 2 * ratio;
    this.sendAlarm = new OneShotTimer(context.scheduler(), this::sendViews);
    this.deriveAlarm = new OneShotTimer(context.scheduler(), this::derive);
    this.refreshes = new Throttle(context.scheduler(), REFRESH_MILLIS);
    this.sentAt = context.scheduler().now();
    rings.add(new RingView(context, 0, viewSize));
  }

  /** The level of the innermost ring that this peer is in. */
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
    while (depth() < Math.min(depth, MAX_DEPTH)) {
      rings.add(new RingView(context, rings.size(), viewSize));
    }
    update();
  }

  void setThroughput(long bytesPerSecond) {
    throughput = bytesPerSecond;
  }

  /** The far end of a backup link: the peer after the outer neighbour, or null if it is unknown. */
  @Nullable Place backup(RingSide side) {
    List<Card> members = at(0).members(side);
    boolean known =
        members.size() > 1 && members.get(0).getPlace().getPeer().equals(at(0).neighbour(side));
    return known ? members.get(1).getPlace() : null;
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

  /** Marks views for sending again, since the hints that carry them can be lost. */
  void refresh() {
    boolean all = refreshes.isDue();
    rings.stream().filter(ring -> all || !ring.isHeard()).forEach(RingView::markDirty);
  }

  /** Copies the outer ring's state into the views, and sends whatever has changed. */
  void update() {
    for (RingSide side : RingSide.BOTH) {
      Place neighbour = outer.neighbour(side);
      at(0).setNeighbour(side, neighbour == null ? null : neighbour.getPeer());
    }
    Card.Builder member =
        Card.newBuilder().setPlace(outer.self()).setThroughput(throughput).setDepth(depth());
    for (RingView ring : rings) {
      ring.setOwn(member.setGap(ring.own().getGap()).build());
    }
    sendViewsSoon();
    if (depth() > 0) {
      deriveAlarm.arm(DERIVE_DELAY_MILLIS);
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
    sendViewsSoon();
  }

  private void sendViewsSoon() {
    if (rings.stream().anyMatch(RingView::isDirty)) {
      sendAlarm.arm(Math.max(0, sentAt + SEND_INTERVAL_MILLIS - context.scheduler().now()));
    }
  }

  private void sendViews() {
    sentAt = context.scheduler().now();
    rings.forEach(RingView::sendViews);
  }
}

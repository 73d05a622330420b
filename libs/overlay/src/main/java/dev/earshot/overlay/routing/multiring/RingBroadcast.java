package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Crossing;
import dev.earshot.wire.multiring.Mode;
import dev.earshot.wire.multiring.Ping;
import dev.earshot.wire.multiring.Place;
import dev.earshot.wire.multiring.RingFrame;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Forwards a wave, the first time that it arrives, to both neighbours in each of this peer's rings.
 * Links are dual-mode, like eager and lazy push: a primary link sends the wave at once, and a
 * secondary link announces it and sends it on request.
 */
final class RingBroadcast {
  /** How long a receiver waits after an announcement, so that jitter does not change the modes. */
  private static final int WAIT_MILLIS = 10;

  /** On a slow link an announcement overtakes a large wave, so the wait grows to match. */
  private static final int MAX_WAIT_MILLIS = 160;

  private final RoutingStructureContext context;
  private final NestedRings rings;
  private final RingLinks links;

  /** The secondary links by peer id, each with how long its receiver waits before a request. */
  private final Map<String, Integer> secondary = new HashMap<>();

  private final Map<RingSide, CongestionDetector> congestion = new EnumMap<>(RingSide.class);

  RingBroadcast(RoutingStructureContext context, NestedRings rings, RingLinks links) {
    this.context = context;
    this.rings = rings;
    this.links = links;
  }

  /** The next hops of a wave. At its origin, {@code came} is the default instance. */
  Fanout spread(boolean repeat, Crossing came) {
    adapt(repeat, came);
    if (repeat) {
      return Fanout.NOWHERE;
    }
    Hops hops = new Hops(came);
    for (int level = rings.depth(); level >= 0; level--) {
      // Inner links are few, and a wait on one would send the wave the long way round.
      boolean waits = level == 0 && isOnItsWayOut(came.getSummit(), level);
      for (RingSide side : RingSide.BOTH) {
        Peer next = rings.at(level).neighbour(side);
        if (next != null) {
          int waitMillis = secondary.getOrDefault(next.getId(), 0);
          hops.add(next, level, waitMillis > 0, waits ? waitMillis : 0);
        }
      }
    }
    for (RingSide side : RingSide.BOTH) {
      Peer next = rings.at(0).neighbour(side);
      Place backup = rings.backup(side);
      if (next != null && backup != null && hops.has(next) && isCongested(side, next)) {
        hops.add(backup.getPeer(), 0, /* announced= */ true, 0);
      }
    }
    // A wave that began before the ring changed may have no other way to a former neighbour.
    links.formerNeighbours().forEach(peer -> hops.add(peer, 0, /* announced= */ true, WAIT_MILLIS));
    return Fanout.to(List.copyOf(hops.byPeer.values()));
  }

  void onMode(Peer from, Mode mode) {
    if (mode.getSecondary() && rings.neighbours().contains(from)) {
      secondary.merge(
          from.getId(),
          WAIT_MILLIS,
          (wait, least) -> mode.getWaitLonger() ? Math.min(MAX_WAIT_MILLIS, 2 * wait) : wait);
    } else {
      secondary.remove(from.getId());
    }
  }

  void onEcho(Peer from, Ping echo) {
    congestion.values().stream()
        .filter(it -> it.neighbour.equals(from))
        .forEach(it -> it.onEcho(echo));
  }

  /** Forgets the modes of former neighbours, so that a link that comes back starts as primary. */
  void forgetFormerLinks() {
    secondary.keySet().retainAll(rings.neighbours().stream().map(Peer::getId).toList());
  }

  private boolean isCongested(RingSide side, Peer neighbour) {
    CongestionDetector link = congestion.get(side);
    if (link == null || !link.neighbour.equals(neighbour)) {
      link = new CongestionDetector(context, neighbour);
      congestion.put(side, link);
    }
    link.onWave();
    return link.isCongested();
  }

  /** Demotes a link that pushed a duplicate, and promotes one whose announcement came first. */
  private void adapt(boolean repeat, Crossing came) {
    Peer sender = links.peer(came.getSender());
    if (sender != null
        && (repeat || came.getAnnounced())
        && isOnItsWayOut(came.getSummit(), came.getRing())) {
      Mode.Builder mode =
          Mode.newBuilder().setSecondary(repeat).setWaitLonger(repeat && came.getAnnounced());
      context.hint(sender, RingFrame.newBuilder().setMode(mode).build());
    }
  }

  /**
   * Whether the wave is moving outward from the innermost ring. Only such waves change modes, as
   * that part of the path is the same for all publishers. Where an inbound wave meets its own copy
   * depends on the publisher.
   */
  private boolean isOnItsWayOut(int innermostLevel, int level) {
    return innermostLevel > level
        || (level == rings.depth() && rings.at(level).gap(RingSide.RIGHT) == 0);
  }

  /** Collects at most one hop for each peer whose link is up, and none back to the sender. */
  private final class Hops {
    final Map<String, Fanout.Hop> byPeer = new LinkedHashMap<>();
    private final Crossing came;

    Hops(Crossing came) {
      this.came = came;
    }

    boolean has(Peer peer) {
      return byPeer.containsKey(peer.getId());
    }

    void add(Peer to, int ring, boolean announced, int waitMillis) {
      if (!to.getId().equals(came.getSender()) && !has(to) && context.isUp(to.getId())) {
        Crossing crossing =
            Crossing.newBuilder()
                .setSender(context.self().getId())
                .setRing(ring)
                .setSummit(Math.max(ring, came.getSummit()))
                .setAnnounced(announced)
                .build();
        byPeer.put(
            to.getId(), new Fanout.Hop(to, crossing.toByteString(), null, announced, waitMillis));
      }
    }
  }
}

package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Opens and closes this peer's links, so that waves stay complete while the outer ring changes.
 *
 * <p>The link to a former neighbour is kept until its replacement is up and every older wave has
 * ended. So a wave may skip a new link that is not up yet, unless that is a joiner's first link.
 */
final class RingLinks {
  private static final long COMING_UP_MILLIS = 3_000;

  /** A control message takes under 5 s, then the new link comes up, and a wave takes under 7 s. */
  private static final long FORMER_MILLIS = 5_000 + COMING_UP_MILLIS + 7_000;

  private static final int MAX_FORMER = 64;

  private record FormerNeighbour(Peer peer, long until) {}

  private final RoutingStructureContext context;
  private final Map<String, Peer> linked = new LinkedHashMap<>();
  private final Map<String, FormerNeighbour> former = new LinkedHashMap<>();

  /** Links of the outer ring that have not been seen up, and when each was asked for. */
  private final Map<String, Long> comingUp = new HashMap<>();

  private final Set<String> joinLinks = new HashSet<>();

  RingLinks(RoutingStructureContext context) {
    this.context = context;
  }

  void onNeighbour(Peer peer) {
    link(peer);
    comingUp.putIfAbsent(peer.getId(), context.scheduler().now());
  }

  /**
   * Notes the link between a joiner and its host. It is the only way between the two, so waves are
   * broken here until it is up.
   */
  void onJoinLink(Peer peer) {
    joinLinks.add(peer.getId());
  }

  void onFormerNeighbour(Peer peer) {
    if (former.size() >= MAX_FORMER) {
      context.suspendSteering();
    }
    if (!context.isFlooding()) {
      former.put(
          peer.getId(), new FormerNeighbour(peer, context.scheduler().now() + FORMER_MILLIS));
    }
  }

  void onLost(String peerId) {
    former.remove(peerId);
    unlink(peerId);
  }

  boolean canCarryWaves() {
    joinLinks.removeIf(context::isUp);
    return joinLinks.isEmpty();
  }

  List<Peer> formerNeighbours() {
    return former.values().stream().map(FormerNeighbour::peer).toList();
  }

  @Nullable Peer peer(String peerId) {
    return linked.get(peerId);
  }

  /** Keeps links to these peers and to former neighbours, and to no others. */
  void keepOnly(List<Peer> peers) {
    long now = context.scheduler().now();
    former.values().removeIf(it -> context.isFlooding() || now >= it.until());
    Set<String> wanted = new HashSet<>(former.keySet());
    for (Peer peer : peers) {
      wanted.add(peer.getId());
      link(peer);
    }
    List.copyOf(linked.keySet()).stream().filter(id -> !wanted.contains(id)).forEach(this::unlink);
    comingUp.keySet().removeIf(context::isUp);
    if (comingUp.values().stream().anyMatch(since -> now - since >= COMING_UP_MILLIS)) {
      context.suspendSteering();
    }
  }

  private void link(Peer peer) {
    if (linked.put(peer.getId(), peer) == null) {
      context.link(peer);
    }
  }

  private void unlink(String peerId) {
    comingUp.remove(peerId);
    joinLinks.remove(peerId);
    if (linked.remove(peerId) != null) {
      context.unlink(peerId);
    }
  }
}

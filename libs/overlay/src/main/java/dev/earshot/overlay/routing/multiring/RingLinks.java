package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The watched links, and which of them a wave must cross while the outer ring changes under it.
 *
 * <p>A former neighbour stays tied until its replacement is linked and every older wave has ended.
 * So a wave may leave out a link that is not up yet, unless it is a joiner's first.
 */
final class RingLinks {
  private static final long COMING_UP_MILLIS = 3_000;

  /** A letter takes less than 5 s, then its link comes up, and a wave takes less than 7 s. */
  private static final long FORMER_MILLIS = 5_000 + COMING_UP_MILLIS + 7_000;

  private static final int MOST_FORMER = 64;

  private record Former(Peer peer, long until) {}

  private final StructureContext context;
  private final Map<String, Peer> linked = new LinkedHashMap<>();
  private final Map<String, Former> former = new LinkedHashMap<>();

  /** Links of the outer ring that have not been seen up, and when each was asked for. */
  private final Map<String, Long> comingUp = new HashMap<>();

  private final Set<String> lifelines = new HashSet<>();

  RingLinks(StructureContext context) {
    this.context = context;
  }

  void onNeighbour(Peer peer) {
    link(peer);
    comingUp.putIfAbsent(peer.getId(), context.scheduler().now());
  }

  /** The link between a joiner and its host, without which one cannot reach the other. */
  void onLifeline(Peer peer) {
    lifelines.add(peer.getId());
  }

  void onFormerNeighbour(Peer peer) {
    if (former.size() >= MOST_FORMER) {
      context.suspendSteering();
    }
    if (!context.isFlooding()) {
      former.put(peer.getId(), new Former(peer, context.scheduler().now() + FORMER_MILLIS));
    }
  }

  void onLost(String peerId) {
    former.remove(peerId);
    unlink(peerId);
  }

  boolean canCarryWaves() {
    lifelines.removeIf(context::isUp);
    return lifelines.isEmpty();
  }

  List<Peer> formerNeighbours() {
    return former.values().stream().map(Former::peer).toList();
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
    lifelines.remove(peerId);
    if (linked.remove(peerId) != null) {
      context.unlink(peerId);
    }
  }
}

package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reference-counts links, since several groups and tables can need a link to the same peer. */
final class RefCountedLinks {
  private record Held(Peer peer, int holders) {}

  private final RoutingStructureContext context;
  private final Map<String, Held> held = new LinkedHashMap<>();

  RefCountedLinks(RoutingStructureContext context) {
    this.context = context;
  }

  void hold(Peer peer) {
    held.merge(peer.getId(), new Held(peer, 1), (old, one) -> new Held(peer, old.holders() + 1));
    context.link(peer);
  }

  void release(Peer peer) {
    Held rest =
        held.computeIfPresent(
            peer.getId(),
            (id, old) -> old.holders() == 1 ? null : new Held(peer, old.holders() - 1));
    if (rest == null) {
      context.unlink(peer.getId());
    }
  }

  boolean isUp(Peer peer) {
    return context.isUp(peer.getId());
  }

  List<Peer> peers() {
    return held.values().stream().map(Held::peer).toList();
  }
}

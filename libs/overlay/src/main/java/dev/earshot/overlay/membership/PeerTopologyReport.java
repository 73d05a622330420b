package dev.earshot.overlay.membership;

import dev.earshot.wire.common.Peer;
import java.util.List;

/**
 * Where a peer stands in its topology, as an overlay survey shows it.
 *
 * @param positions in the topology's own notation
 * @param neighbours the peers that it sends waves to
 * @param entries how many facts about other peers' members it keeps in order to steer
 */
public record PeerTopologyReport(List<String> positions, List<Peer> neighbours, int entries) {
  public static final PeerTopologyReport NONE = new PeerTopologyReport(List.of(), List.of());

  public PeerTopologyReport(List<String> positions, List<Peer> neighbours) {
    this(positions, neighbours, 0);
  }
}

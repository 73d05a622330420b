package dev.earshot.overlay.membership;

import dev.earshot.wire.common.Peer;
import java.util.List;

/**
 * A peer's positions, in its topology's notation, and the neighbours that it sends to.
 *
 * @param entries how many facts about other peers' members it keeps in order to steer
 */
public record PeerPlacement(List<String> positions, List<Peer> neighbours, int entries) {
  public static final PeerPlacement NONE = new PeerPlacement(List.of(), List.of());

  public PeerPlacement(List<String> positions, List<Peer> neighbours) {
    this(positions, neighbours, 0);
  }
}

package dev.earshot.overlay.topology;

import com.google.protobuf.ByteString;
import dev.earshot.wire.common.Peer;
import java.util.List;

/**
 * One peer's share of a wave.
 *
 * @param doubt the hops leave out a part of the overlay that is in doubt
 * @param broken the overlay is changing here, and the wave should be sent again shortly
 * @param unreachable the names of the peers in doubt, as far as they are known
 */
public record Fanout(List<Hop> hops, boolean doubt, boolean broken, List<String> unreachable) {
  public static final Fanout BROKEN = new Fanout(List.of(), false, true, List.of());

  /** A neighbour, and the route that tells it what it answers for. */
  public record Hop(Peer peer, ByteString route) {}
}

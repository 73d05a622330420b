package dev.earshot.overlay.membership;

import com.google.protobuf.ByteString;
import dev.earshot.wire.common.Peer;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One peer's share of a wave.
 *
 * @param hops at most one for each neighbour
 * @param doubt the hops leave out a part of the overlay that is in doubt
 * @param broken the overlay is changing here, and the wave should be sent again shortly
 * @param unreachable the names of the peers in doubt, as far as they are known
 * @param unproven the hops may miss someone, and the wave should not be sent again for that
 */
public record Fanout(
    List<Hop> hops, boolean doubt, boolean broken, List<String> unreachable, boolean unproven) {
  public static final Fanout BROKEN = new Fanout(List.of(), false, true, List.of(), false);

  public static final Fanout NOWHERE = to(List.of());

  public static Fanout to(List<Hop> hops) {
    return new Fanout(hops, false, false, List.of(), false);
  }

  public static Fanout unprovenTo(List<Hop> hops) {
    return new Fanout(hops, false, false, List.of(), true);
  }

  /** For a wave that must end on this peer. Whoever lies beyond is left out, in doubt or not. */
  public Fanout cutShort() {
    return new Fanout(List.of(), false, broken, List.of(), unproven || doubt || !hops.isEmpty());
  }

  /**
   * A neighbour, and the route that tells it what it answers for.
   *
   * @param only the messages of a steered wave that go there; null for all. No member on that peer
   *     or behind it may select one of the others.
   * @param digest only names a steered wave, which follows if the neighbour has not had it
   * @param waitMillis how long the neighbour gives the wave to come by another way, after a digest
   */
  public record Hop(
      Peer peer, ByteString route, @Nullable BitSet only, boolean digest, int waitMillis) {
    public Hop(Peer peer, ByteString route, @Nullable BitSet only, boolean digest) {
      this(peer, route, only, digest, 0);
    }

    public Hop(Peer peer, ByteString route) {
      this(peer, route, null, false);
    }
  }
}

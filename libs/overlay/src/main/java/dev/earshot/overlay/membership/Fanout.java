package dev.earshot.overlay.membership;

import com.google.protobuf.ByteString;
import dev.earshot.wire.common.Peer;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The neighbours that one peer passes a wave on to, and how sure it is that they cover everyone.
 *
 * @param hops at most one for each neighbour
 * @param doubt the hops leave out a part of the overlay that is in doubt
 * @param broken the overlay is changing here, and the wave should be sent again shortly
 * @param unreachable the names of the peers in doubt, as far as they are known
 * @param unproven the hops may miss someone, but sending the wave again would not help
 */
public record Fanout(
    List<Hop> hops, boolean doubt, boolean broken, List<String> unreachable, boolean unproven) {
  /** This peer cannot pass the wave on just now. */
  public static final Fanout BROKEN = new Fanout(List.of(), false, true, List.of(), false);

  /** The wave ends here, and that leaves nobody out. */
  public static final Fanout NOWHERE = to(List.of());

  public static Fanout to(List<Hop> hops) {
    return new Fanout(hops, false, false, List.of(), false);
  }

  public static Fanout unprovenTo(List<Hop> hops) {
    return new Fanout(hops, false, false, List.of(), true);
  }

  /** Ends the wave on this peer. The result is unproven if that leaves anyone out. */
  public Fanout cutShort() {
    return new Fanout(List.of(), false, broken, List.of(), unproven || doubt || !hops.isEmpty());
  }

  /**
   * A neighbour, and the route that tells it which part of the overlay it must cover.
   *
   * @param only the messages of a steered wave that go there; null for all. No member on that peer
   *     or behind it may select one of the others.
   * @param digest whether to send only the wave's id, so that the neighbour asks if it lacks it
   * @param waitMillis how long the neighbour waits after a digest for the wave to come another way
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

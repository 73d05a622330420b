package dev.earshot.overlay.routing;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.wire.common.Peer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Names the next hops of a wave. This is all that the layers above know of a space's topology.
 *
 * <p>They rely on one thing. If every peer that a wave reaches reports a {@link Fanout} that is
 * neither in doubt nor broken, then the wave has reached, once each, all peers that have joined and
 * not lapsed. A topology may also {@linkplain #steer steer} a wave, which then need only reach the
 * peers with a {@linkplain #declare declaration} that selects it.
 */
public interface Topology {
  /** Where a wave for every peer goes from here. The route is null at its origin. */
  Fanout spread(@Nullable ByteString route);

  /** A wave for every peer, which began no earlier than this, has left this peer out. */
  void onSkipped(long beganAt);

  /** Whether a wave for this kind of member that starts now should be steered. */
  boolean steers(MemberDeclaration.Kind kind);

  /** Whether even a steered wave reaches every peer. */
  boolean reachesAll();

  /** Where a steered wave goes from here. The route is null at its origin. */
  Fanout steer(RoutingFields content, @Nullable ByteString route);

  /**
   * Makes a member known, so that steered waves come to this peer for it.
   *
   * @param whenFound runs once every later wave finds the member, perhaps before this returns
   * @return what withdraws the declaration. Waves find it for some seconds more.
   */
  Runnable declare(MemberDeclaration declaration, Runnable whenFound);

  /** Whether waves that would otherwise be steered go to every peer for now. */
  boolean isRepairing();

  PeerTopologyReport placement();

  /** The neighbours that a wave for every peer goes to. */
  List<Peer> contacts();
}

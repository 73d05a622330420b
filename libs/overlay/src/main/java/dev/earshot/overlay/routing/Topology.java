package dev.earshot.overlay.routing;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps this peer's place in an overlay, and names the next hops of a wave.
 *
 * <p>Delivery relies on one thing. If every peer that a wave reaches reports a {@link Fanout} that
 * is neither in doubt nor broken, then the wave has reached, once each, all peers that have joined
 * and not lapsed. A topology may also {@linkplain #steer steer} a wave, which then need only reach
 * the peers with a {@linkplain #declare declaration} that selects it.
 */
public interface Topology extends LinkEvent.Listener {
  void join();

  /** Gives up the peer's place. Nothing is called on the topology afterwards. */
  void leave();

  void receive(Peer from, ByteString frame);

  /** One word for what a frame is, which the trace of a join shows. */
  String kindOf(ByteString frame);

  /** Runs once a heartbeat period, with the time since the last run. */
  void tick(long elapsedMillis);

  /** Where a wave goes from here. The route is null at its origin. */
  Fanout spread(@Nullable ByteString route);

  /** Whether a wave for this kind of member that starts now should be steered. */
  boolean steers(MemberDeclaration.Kind kind);

  /** Whether a wave, when it is steered, reaches every peer's members. */
  boolean reachesAll();

  /** As {@link #spread}, for a steered wave. */
  Fanout steer(SteeredContent content, @Nullable ByteString route);

  void receiveSteering(Peer from, SteeringFrame frame);

  /**
   * Makes a member known.
   *
   * @param whenFound runs once every later wave finds the member, perhaps before this returns
   * @return what withdraws the declaration, once. Waves find it for some seconds more.
   */
  Runnable declare(MemberDeclaration declaration, Runnable whenFound);

  /** Whether waves go to every peer for now, that would otherwise be steered. */
  boolean isRepairing();

  PeerPlacement placement();

  /** The neighbours that a wave for every peer goes to. */
  List<Peer> contacts();
}

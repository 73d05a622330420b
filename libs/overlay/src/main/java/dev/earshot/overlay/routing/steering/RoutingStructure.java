package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.wire.common.Peer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One peer's part of a topology that steers waves to the members that want them. Each topology but
 * {@code hypercube} implements this, and reaches the outside only through its {@link
 * RoutingStructureContext}.
 *
 * <p>The promises rest on two rules.
 *
 * <ol>
 *   <li>If no control message is under way, every peer is {@linkplain #isSettled settled} and the
 *       {@linkplain #balance balances} add up to 1, then a wave that is nowhere broken reaches each
 *       peer with a declaration that selects it.
 *   <li>From such a state, each step keeps that true for every declaration whose control messages
 *       are done, also for waves that are on their way. Before any other step, call {@link
 *       RoutingStructureContext#suspendSteering}.
 * </ol>
 *
 * <p>Repair need not always succeed. A structure that fails its audits is built again from nothing.
 */
public interface RoutingStructure {
  /**
   * Changes this peer's set of declarations. The first call, which may add none, asks the peer to
   * take its place. New members are ready once the control messages sent from here are done.
   */
  void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed);

  /** Takes a control message or a hint. One can come before the first call to {@link #declare}. */
  void receive(Peer from, ByteString frame);

  /**
   * The peer is gone or silent, or a control message to it may be lost. Steering is suspended
   * already. If that peer is still running, it may not have noticed the fault.
   */
  void onLost(String peerId);

  /**
   * Repair and upkeep, after the first {@link #declare}. It runs once a second, several times a
   * second while waves flood, and never while the term is sealed for its audit.
   */
  void maintain();

  /** Whether waves for this kind of member are steered at all. Others flood the backbone. */
  boolean steers(MemberDeclaration.Kind kind);

  /** Whether waves go to every peer, whatever they hold. Retained messages then come this way. */
  default boolean reachesAll() {
    return false;
  }

  /**
   * Where a wave goes from here, over links that are up. The route is null at its origin. Unless
   * the answer is broken, this peer's members get the wave too, and once however often it comes.
   */
  Fanout spread(RoutingFields content, @Nullable ByteString route);

  /** Whether this peer has its place, and no repair left to do. */
  boolean isSettled();

  /** Whether repair waits for a service, so that building again from nothing would not help. */
  default boolean isWaiting() {
    return false;
  }

  /**
   * This peer's share of a checksum that is 1, modulo 2^64, if the peers' states agree. Of two
   * peers that hold the same fact, such as the edge between them, one adds its {@linkplain
   * Fingerprint fingerprint} and the other subtracts it. The 1 comes from something of which there
   * must be exactly one, such as a root.
   */
  long balance();

  PeerTopologyReport placement();

  /** Gives up the peer's place. Control messages still go out, but nothing is called afterwards. */
  void leave();
}

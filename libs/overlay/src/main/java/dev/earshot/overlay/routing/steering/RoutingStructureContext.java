package dev.earshot.overlay.routing.steering;

import com.google.protobuf.MessageLite;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * All that a {@link RoutingStructure} works with: messages, links, timers and the backbone.
 *
 * <p>Only {@link #sequence} calls back before it returns. A structure that has been replaced gets
 * no more calls, and its context ignores it.
 */
public interface RoutingStructureContext {
  /** A control message or a deferred step that is not done after this long is a fault. */
  int TIMEOUT_SECONDS = 5;

  Peer self();

  default boolean isSelf(@Nullable Peer peer) {
    return peer != null && peer.getId().equals(self().getId());
  }

  RandomGenerator random();

  /** Its timers end with the structure. */
  Scheduler scheduler();

  /** The bytes a second that this peer is configured to carry, or 0 if that is to be measured. */
  long capacity();

  SpaceId space();

  /** Their replies still come after the structure {@linkplain #isReplaced has been replaced}. */
  HypercubeManagerService managers();

  /** Whether a rebuild or a change of topology has ended this structure. */
  boolean isReplaced();

  /** Grows with each change of the space's topology or its settings. */
  long revision();

  /**
   * The peer from which this one heard of the structure, and which so knew of it earlier. Null on
   * the one peer that began it.
   */
  @Nullable Peer introducer();

  /** This peer's neighbours in the backbone that are answering. */
  List<Peer> contacts();

  /**
   * This peer's parent in a spanning tree of the backbone, or null at the root. No peer has more
   * links in that tree than it has contacts. The tree changes as peers come and go.
   */
  @Nullable Peer backboneParent();

  /**
   * Sends a control message to any peer, this one too. Those to one peer arrive in order, or {@link
   * RoutingStructure#onLost} follows. A message is <em>done</em> when it has been handled, and all
   * that were sent in handling it are done. That must take less than {@link #TIMEOUT_SECONDS}.
   */
  void send(Peer to, MessageLite message);

  /** Sends a frame that may be lost. Whether a wave reaches a member must not depend on it. */
  void hint(Peer to, MessageLite hint);

  /**
   * Keeps the control message or declaration that is being handled from being done. Give the rest
   * of the work to the result, once. The messages sent then count as if they were sent now.
   */
  Consumer<Runnable> defer();

  /**
   * Runs one step now, and another once the messages sent in the first are done, or have been given
   * up after a fault. Both count as part of what is being handled. If the first step sends nothing,
   * the second follows at once.
   */
  void sequence(Runnable first, Runnable then);

  /** Keeps a link with heartbeats to the peer, which a wave needs. Only one end has to ask. */
  void link(Peer peer);

  void unlink(String peerId);

  /** Whether a wave can cross the link now. It comes up a round trip or two after {@link #link}. */
  boolean isUp(String peerId);

  /** Whether waves flood and no audit is under way, so that {@link #suspendSteering} is free. */
  boolean isFlooding();

  /** Has every wave flood the backbone until the next audit has passed. */
  void suspendSteering();
}

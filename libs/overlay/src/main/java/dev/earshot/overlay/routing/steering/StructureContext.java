package dev.earshot.overlay.routing.steering;

import com.google.protobuf.MessageLite;
import dev.earshot.overlay.host.HypercubeManagers;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Structure} works with. Only {@link #sequence} calls back before it returns. A
 * structure that has been replaced gets no more calls, and its mesh ignores it.
 */
public interface StructureContext {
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

  /** Their replies also come to a structure that {@linkplain #isReplaced has been replaced}. */
  HypercubeManagers managers();

  boolean isReplaced();

  /** Grows with each change of the space's topology or its settings. */
  long revision();

  /** Who told this peer of the structure, and so knew of it earlier. Null for its one founder. */
  @Nullable Peer introducer();

  /** The backbone's neighbours that answer. */
  List<Peer> contacts();

  /**
   * This peer's parent in a tree that spans the backbone, and has no more links at any peer than
   * that has contacts. Null at its root. It changes as peers come and go.
   */
  @Nullable Peer backboneParent();

  /**
   * Sends a letter to any peer, this one too. Letters to one peer arrive in order, or {@link
   * Structure#onLost} follows. A letter is done when it has been handled, and all that were sent in
   * handling it are done. That must take less than five seconds.
   */
  void send(Peer to, MessageLite message);

  /** Sends a frame that may be lost, and on which no wave's reaching a member may depend. */
  void hint(Peer to, MessageLite hint);

  /**
   * Keeps the letter or declaration that is being handled from being done. Hand the rest of the
   * work to the result, once: letters sent in it count as sent now.
   */
  Consumer<Runnable> defer();

  /**
   * Runs a step now, and another once the letters sent in it are done, or given up in a disturbed
   * term. Both are part of the work in hand. If the first sends none, the second follows at once.
   */
  void sequence(Runnable first, Runnable then);

  /** Keeps a watched link to the peer, as a wave needs. One end's asking is enough. */
  void link(Peer peer);

  void unlink(String peerId);

  /** Whether a wave can cross the link now. It comes up a round trip or two after asking. */
  boolean isUp(String peerId);

  /** Whether no wave is steered just now, so that {@link #suspendSteering} costs nothing. */
  boolean isFlooding();

  /** Has every wave flood the backbone until the next audit has passed. */
  void suspendSteering();
}

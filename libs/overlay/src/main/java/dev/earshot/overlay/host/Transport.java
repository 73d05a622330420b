package dev.earshot.overlay.host;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;

/**
 * Carries frames to other peers, in order, connecting when it has to.
 *
 * <p>The host may lose frames, but must then report {@code linkReset} to the node. When an address
 * refuses the connection or answers as another peer, it reports {@code peerGone}. When its queue to
 * a peer is full it drops {@linkplain #isBulk bulk} frames, and it may let others overtake those.
 */
public interface Transport {
  void send(Peer to, Frame frame);

  /** Whether a frame carries users' data, which must not hold up heartbeats and repair. */
  static boolean isBulk(Frame frame) {
    return switch (frame.getKindCase()) {
      case WAVE, ANSWER_PART, SYNC_REPLY -> true;
      case DETOUR -> isBulk(frame.getDetour().getFrame());
      default -> false;
    };
  }
}

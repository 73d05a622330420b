package dev.earshot.runtime.link;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.SpaceFrame;

/** Receives the frames and failures of all links. No method throws. */
public interface LinkListener {
  /** Returns false if this peer is not in the frame's space. */
  boolean receive(Peer from, SpaceFrame frame);

  /** Frames to or from the peer may have been lost. */
  void linkReset(String peerId);

  /** The peer's address refuses connections, or answers as something else. */
  void peerGone(String peerId);
}

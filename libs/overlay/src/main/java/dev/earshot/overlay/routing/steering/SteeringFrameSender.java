package dev.earshot.overlay.routing.steering;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.SteeringFrame;

/** Sends a frame under this peer's term, to any peer, this one too. */
interface SteeringFrameSender {
  void send(Peer to, SteeringFrame.Builder frame);
}

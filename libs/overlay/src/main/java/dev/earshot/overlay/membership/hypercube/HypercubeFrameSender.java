package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.overlay.Frame;

/** Wraps the hypercube's frames in the overlay's {@link Frame}, and sends them. */
final class HypercubeFrameSender {
  private HypercubeFrameSender() {}

  static void send(FailureDetector detector, Peer to, CubeFrame.Builder frame) {
    detector.send(to, wrap(frame));
  }

  static Frame wrap(CubeFrame.Builder frame) {
    return Frame.newBuilder().setTopology(frame.build().toByteString()).build();
  }
}

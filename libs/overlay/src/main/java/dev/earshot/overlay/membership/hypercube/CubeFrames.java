package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.overlay.Frame;

/** Puts the hypercube's frames into the overlay's. */
final class CubeFrames {
  private CubeFrames() {}

  static void send(FailureDetector watch, Peer to, CubeFrame.Builder frame) {
    watch.send(to, wrap(frame));
  }

  static Frame wrap(CubeFrame.Builder frame) {
    return Frame.newBuilder().setTopology(frame.build().toByteString()).build();
  }
}

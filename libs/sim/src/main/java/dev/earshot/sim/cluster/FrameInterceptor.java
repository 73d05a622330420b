package dev.earshot.sim.cluster;

import dev.earshot.wire.overlay.Frame;

/**
 * Takes each frame in place of its receiver, to drop or change it. The checker makes no allowance
 * for that.
 */
public interface FrameInterceptor {
  /** Hands the receiver this frame, others or none, by {@link SimPeer#receive}. */
  void intercept(SimPeer sender, SimPeer receiver, Frame frame);
}

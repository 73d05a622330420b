package dev.earshot.sim.cluster;

import dev.earshot.wire.overlay.Frame;

/** Takes each frame in place of its receiver. The checker does not allow for what it does. */
public interface FrameInterceptor {
  /** Hands the receiver this frame, others or none, by {@link SimPeer#receive}. */
  void intercept(SimPeer sender, SimPeer receiver, Frame frame);
}

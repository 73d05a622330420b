package dev.earshot.sim.cluster;

import dev.earshot.sim.history.VirtualTime;

/** Limits one direction of a peer's network interface, by letting frames pass one after another. */
final class BandwidthLimiter {
  private long bytesPerSecond;
  private long freeAt;

  /** 0 lifts the limit. Frames that are already queued keep their times. */
  void limit(long bytesPerSecond) {
    this.bytesPerSecond = bytesPerSecond;
  }

  boolean isLimited() {
    return bytesPerSecond > 0;
  }

  /** Queues a frame, and returns when its last byte will have passed. */
  long pass(int bytes, long now) {
    if (!isLimited()) {
      return now;
    }
    freeAt = Math.max(freeAt, now) + bytes * VirtualTime.SECOND / bytesPerSecond;
    return freeAt;
  }
}

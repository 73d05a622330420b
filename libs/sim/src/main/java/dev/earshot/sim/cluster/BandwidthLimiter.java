package dev.earshot.sim.cluster;

import dev.earshot.sim.history.VirtualTime;

/** One direction of a peer's connection to the network. Frames take turns on it. */
final class BandwidthLimiter {
  private long bytesPerSecond;
  private long freeAt;

  /** 0 lifts the limit. Frames that wait already keep their times. */
  void limit(long bytesPerSecond) {
    this.bytesPerSecond = bytesPerSecond;
  }

  boolean isLimited() {
    return bytesPerSecond > 0;
  }

  /** When the last byte has passed, of a frame that comes now. */
  long pass(int bytes, long now) {
    if (!isLimited()) {
      return now;
    }
    freeAt = Math.max(freeAt, now) + bytes * VirtualTime.SECOND / bytesPerSecond;
    return freeAt;
  }
}

package dev.earshot.overlay.membership;

import dev.earshot.wire.overlay.Heartbeat;

/**
 * Bounds on this peer's clock minus a neighbour's, learned from heartbeats.
 *
 * <p>They turn a neighbour's "sent at" into an interval on the local clock. So time that a frame
 * spent in a buffer or a frozen relay counts toward its age, though no two clocks agree.
 */
public final class ClockOffset {
  /** Each bound loosens by a millisecond in this many, which is more than real clocks drift. */
  public static final long DRIFT_PERIOD_MILLIS = 2_000;

  private boolean known;
  private long low;
  private long lowAt;
  private long high;
  private long highAt;

  /** Takes a heartbeat that echoes one of ours. Neither can have arrived before it was sent. */
  void sample(Heartbeat beat, long now) {
    long newLow = beat.getEcho() - beat.getEchoReceivedAt() - 1;
    long newHigh = now - beat.getSentAt() + 1;
    if (!known || newLow >= low(now)) {
      low = newLow;
      lowAt = now;
    }
    if (!known || newHigh <= high(now)) {
      high = newHigh;
      highAt = now;
    }
    known = true;
  }

  boolean isKnown() {
    return known;
  }

  public long low(long now) {
    return low - (now - lowAt) / DRIFT_PERIOD_MILLIS;
  }

  public long high(long now) {
    return high + (now - highAt) / DRIFT_PERIOD_MILLIS;
  }
}

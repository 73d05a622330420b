package dev.earshot.overlay.membership;

import dev.earshot.wire.overlay.Heartbeat;

/**
 * Lower and upper bounds on this peer's clock minus a neighbour's, learned from heartbeat round
 * trips as in Cristian's algorithm.
 *
 * <p>They turn a neighbour's send time into an interval on the local clock. Time that a frame spent
 * in a buffer or a frozen relay therefore counts toward its age, without synchronized clocks.
 */
public final class ClockOffset {
  /** Each bound widens by one millisecond in this period, which is more than real clocks drift. */
  public static final long DRIFT_PERIOD_MILLIS = 2_000;

  private boolean known;
  private long low;
  private long lowAt;
  private long high;
  private long highAt;

  /**
   * Tightens the bounds from a heartbeat that echoes one of ours. They follow from the fact that
   * neither heartbeat can have arrived before it was sent.
   */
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

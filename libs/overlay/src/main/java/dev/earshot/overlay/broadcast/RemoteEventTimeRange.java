package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.membership.ClockOffset;

/**
 * The earliest and latest time, on this peer's clock, at which something happened on another peer.
 */
public record RemoteEventTimeRange(long earliest, long latest) {
  public static RemoteEventTimeRange exactly(long time) {
    return new RemoteEventTimeRange(time, time);
  }

  /**
   * The bounds for an event this much earlier, as the other peer measured it. Rounding and drift
   * can overstate that duration, so the latest bound moves back a little less. Otherwise a message
   * could seem older than a subscription that was ready for it, and be skipped.
   */
  public RemoteEventTimeRange minus(long millis) {
    long surely = Math.max(0, millis - 1 - millis / ClockOffset.DRIFT_PERIOD_MILLIS);
    return new RemoteEventTimeRange(earliest - millis, latest - surely);
  }
}

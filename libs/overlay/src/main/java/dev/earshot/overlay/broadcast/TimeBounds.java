package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.membership.ClockOffset;

/** When something happened on another peer, as bounds on this peer's clock. */
public record TimeBounds(long earliest, long latest) {
  public static TimeBounds exactly(long time) {
    return new TimeBounds(time, time);
  }

  /**
   * So long before, as the other peer measured it. Its clock's ticks and drift can overstate that,
   * which must not make a message seem older than a subscription that was ready for it.
   */
  public TimeBounds minus(long millis) {
    long surely = Math.max(0, millis - 1 - millis / ClockOffset.DRIFT_PERIOD_MILLIS);
    return new TimeBounds(earliest - millis, latest - surely);
  }
}

package dev.earshot.overlay.membership.bootstrap;

import dev.earshot.overlay.host.NodeSettings;

/**
 * Decides which leases have run out. A registry that has just started, or has heard nothing for a
 * while, may itself be why nobody renewed, so it lets no lease end until peers have had their turn.
 */
final class LeaseGracePeriod {
  static final long SILENCE_MILLIS = 2 * NodeSettings.RENEW_MILLIS;
  static final long LENGTH_MILLIS = 12_000;

  /** Without a bound, one caller that asks rarely would keep a dead peer's lease alive for ever. */
  static final int MAX_IN_A_ROW = 3;

  private boolean started;
  private long lastRequestMillis;
  private long endsAtMillis;
  private int inARow;
  private long cutoffMillis = Long.MIN_VALUE;

  /** Notes a request, and returns the time up to which leases count as expired. */
  long onRequest(long nowMillis) {
    if (!started || nowMillis - lastRequestMillis > SILENCE_MILLIS) {
      if (inARow == MAX_IN_A_ROW) {
        cutoffMillis = lastRequestMillis;
        inARow = 0;
      }
      inARow++;
      endsAtMillis = nowMillis + LENGTH_MILLIS;
    } else if (nowMillis >= endsAtMillis || nowMillis < endsAtMillis - LENGTH_MILLIS) {
      // The second case is a clock that was set back, which must not stretch the amnesty.
      cutoffMillis = nowMillis;
      inARow = 0;
    }
    started = true;
    lastRequestMillis = nowMillis;
    cutoffMillis = Math.min(cutoffMillis, nowMillis);
    return cutoffMillis;
  }
}

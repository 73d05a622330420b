package dev.earshot.overlay.membership.bootstrap;

import dev.earshot.overlay.host.NodeSettings;

/**
 * Suspends the expiry of leases after a possible outage of the directory. If the registry has just
 * started, or has had no request for a while, peers may have been unable to renew. So no lease ends
 * until they have had time to.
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
      // The second case is a clock that was set back, which must not extend the grace period.
      cutoffMillis = nowMillis;
      inARow = 0;
    }
    started = true;
    lastRequestMillis = nowMillis;
    cutoffMillis = Math.min(cutoffMillis, nowMillis);
    return cutoffMillis;
  }
}

package dev.earshot.overlay.host;

/** Exponential backoff: a pause between attempts that doubles up to a limit. */
public final class Backoff {
  private final long firstMillis;
  private final long maxMillis;
  private long millis;

  public Backoff(long firstMillis, long maxMillis) {
    this.firstMillis = firstMillis;
    this.maxMillis = maxMillis;
    this.millis = firstMillis;
  }

  public long millis() {
    return millis;
  }

  public void lengthen() {
    millis = Math.min(2 * millis, maxMillis);
  }

  public void reset() {
    millis = firstMillis;
  }
}

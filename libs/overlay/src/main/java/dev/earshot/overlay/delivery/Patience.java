package dev.earshot.overlay.delivery;

import com.google.protobuf.Duration;

/** Whether a publisher waits for its receipt, and for how long. */
public record Patience(boolean waits, long timeoutMillis) {
  public static final Patience NONE = new Patience(false, 0);

  /** A timeout of zero stands for the default. */
  public static Patience of(boolean wait, Duration timeout) {
    return new Patience(wait, Durations.timeout(timeout));
  }
}

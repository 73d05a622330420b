package dev.earshot.model.request;

import com.google.protobuf.Duration;
import dev.earshot.model.Refusal;

/** Checks the timeouts and periods in requests, and converts them to and from milliseconds. */
public final class RequestDurations {
  private static final long DEFAULT_TIMEOUT_MILLIS = 10_000;
  private static final long MAX_TIMEOUT_SECONDS = 120;
  private static final long MAX_PERIOD_SECONDS = 3_650L * 24 * 3_600;

  private RequestDurations() {}

  /** Rounds up, so that no positive duration becomes 0. */
  public static long toMillis(Duration duration) {
    return duration.getSeconds() * 1_000 + (duration.getNanos() + 999_999L) / 1_000_000;
  }

  public static Duration ofMillis(long millis) {
    return Duration.newBuilder()
        .setSeconds(millis / 1_000)
        .setNanos((int) (millis % 1_000) * 1_000_000)
        .build();
  }

  static long timeout(Duration duration) {
    return timeout(duration, DEFAULT_TIMEOUT_MILLIS);
  }

  /** A checked timeout in milliseconds. Zero stands for the default. */
  public static long timeout(Duration duration, long defaultMillis) {
    return duration.getSeconds() == 0 && duration.getNanos() == 0
        ? defaultMillis
        : check("timeout", duration, MAX_TIMEOUT_SECONDS, "2 minutes");
  }

  static void checkPeriod(String name, Duration duration) {
    check(name, duration, MAX_PERIOD_SECONDS, "3650 days");
  }

  private static long check(String name, Duration duration, long maxSeconds, String max) {
    if (duration.getSeconds() > maxSeconds || toMillis(duration) > maxSeconds * 1_000) {
      throw Refusal.invalid(name + " must be at most " + max);
    }
    if (duration.getSeconds() < 0 || duration.getNanos() < 0 || toMillis(duration) == 0) {
      throw Refusal.invalid(name + " must be positive");
    }
    return toMillis(duration);
  }
}

package dev.earshot.operator.resource;

import dev.earshot.model.text.TimeFormat;
import java.time.Duration;

/** Parses, formats and validates the durations in resources, such as {@code 1h30m}. */
public final class DurationFormat {
  /** Bounds the digits, so that whatever the API server admits fits into a long. */
  static final String RULE = "self.matches('^([0-9]{1,9}(ms|s|m|h)|[0-9]{1,4}d){1,5}$')";

  static final String MESSAGE = "must be a duration such as 500ms, 90s, 10m or 1h30m";
  static final int MAX_LENGTH = 32;

  private DurationFormat() {}

  public static Duration parse(String text) {
    var parsed = TimeFormat.parseDuration("a duration", text);
    return Duration.ofSeconds(parsed.getSeconds(), parsed.getNanos());
  }

  /** To the second. */
  public static String format(Duration duration) {
    return TimeFormat.format(
        com.google.protobuf.Duration.newBuilder().setSeconds(duration.toSeconds()).build());
  }
}

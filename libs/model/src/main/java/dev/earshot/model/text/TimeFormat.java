package dev.earshot.model.text;

import com.google.protobuf.Duration;
import com.google.protobuf.Timestamp;
import dev.earshot.model.Refusal;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses and prints durations and timestamps as users write them. */
public final class TimeFormat {
  private static final Pattern TERM = Pattern.compile("(\\d{1,18}(?:\\.\\d{1,9})?)(ms|s|m|h|d)");
  private static final List<String> UNITS = List.of("d", "h", "m", "s", "ms");
  private static final List<Long> UNIT_MILLIS =
      List.of(86_400_000L, 3_600_000L, 60_000L, 1_000L, 1L);

  private TimeFormat() {}

  /** Reads numbers with units, such as {@code 1h30m}, rounded up to a millisecond. */
  public static Duration parseDuration(String what, String text) {
    BigDecimal millis = BigDecimal.ZERO;
    Matcher term = TERM.matcher(text);
    int at = 0;
    while (term.region(at, text.length()).lookingAt()) {
      long unit = UNIT_MILLIS.get(UNITS.indexOf(term.group(2)));
      millis = millis.add(new BigDecimal(term.group(1)).multiply(BigDecimal.valueOf(unit)));
      at = term.end();
    }
    if (at == 0 || at < text.length()) {
      throw Refusal.invalid(
          "%s must be a duration such as 500ms, 10m, 1h30m or 7d, not \"%s\""
              .formatted(what, text));
    }
    try {
      long whole = millis.setScale(0, RoundingMode.CEILING).longValueExact();
      return Duration.newBuilder()
          .setSeconds(whole / 1_000)
          .setNanos((int) (whole % 1_000) * 1_000_000)
          .build();
    } catch (ArithmeticException overflow) {
      throw Refusal.invalid(what + " is too long a time: " + text);
    }
  }

  public static String format(Duration duration) {
    long rest = duration.getSeconds() * 1_000 + duration.getNanos() / 1_000_000;
    var text = new StringBuilder();
    for (int i = 0; i < UNITS.size(); i++) {
      if (rest >= UNIT_MILLIS.get(i)) {
        text.append(rest / UNIT_MILLIS.get(i)).append(UNITS.get(i));
        rest %= UNIT_MILLIS.get(i);
      }
    }
    return text.isEmpty() ? "0s" : text.toString();
  }

  public static Timestamp parseTime(String what, String text) {
    try {
      Instant time = OffsetDateTime.parse(text).toInstant();
      return Timestamp.newBuilder()
          .setSeconds(time.getEpochSecond())
          .setNanos(time.getNano())
          .build();
    } catch (DateTimeParseException malformed) {
      throw Refusal.invalid(
          "%s must be an RFC 3339 time such as 2030-01-31T12:00:00Z, not \"%s\""
              .formatted(what, text));
    }
  }

  public static String format(Timestamp time) {
    return Instant.ofEpochSecond(time.getSeconds(), time.getNanos()).toString();
  }
}

package dev.earshot.model.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.Refusal;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TimeFormatTest {
  @ParameterizedTest
  @CsvSource({
    "500ms, 0, 500ms",
    "10m, 600, 10m",
    "90m, 5400, 1h30m",
    "1h30m, 5400, 1h30m",
    "7d, 604800, 7d",
    "1.5s, 1, 1s500ms",
    "0.1ms, 0, 1ms",
    "0s, 0, 0s"
  })
  void durationsAreReadAndWritten(String text, long seconds, String written) {
    var duration = TimeFormat.parseDuration("ttl", text);

    assertThat(duration.getSeconds()).isEqualTo(seconds);
    assertThat(TimeFormat.format(duration)).isEqualTo(written);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "10", "m", "-1s", "1h 30m", "1w", "1s1", "999999999999999999d"})
  void otherTextIsRefusedByItsKey(String text) {
    assertThatThrownBy(() -> TimeFormat.parseDuration("ttl", text))
        .isInstanceOf(Refusal.class)
        .hasMessageStartingWith("ttl");
  }

  @Test
  void aTimeKeepsItsInstant() {
    assertThat(TimeFormat.format(TimeFormat.parseTime("at", "2030-01-31T12:00:00.25+02:00")))
        .isEqualTo("2030-01-31T10:00:00.250Z");
  }
}

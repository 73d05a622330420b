package dev.earshot.overlay.broadcast;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RemoteEventTimeRangeTest {
  /** An age of 10 ticks can be as little as 9 ms, and a fast clock adds to a long one. */
  @ParameterizedTest
  @CsvSource({"0, 50000", "1, 50000", "10, 49991", "30000, 20016"})
  void anAgeFromAnotherClockNeverPutsTheLatestBoundTooEarly(long age, long latest) {
    assertThat(RemoteEventTimeRange.exactly(50_000).minus(age))
        .isEqualTo(new RemoteEventTimeRange(50_000 - age, latest));
  }
}

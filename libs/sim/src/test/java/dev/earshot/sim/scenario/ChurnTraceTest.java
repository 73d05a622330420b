package dev.earshot.sim.scenario;

import static dev.earshot.sim.history.Time.millis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.overlay.input.Refusal;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ChurnTraceTest {
  private static ChurnTrace.Step step(String... cells) {
    return ChurnTrace.Step.parse(List.of(cells));
  }

  @ParameterizedTest
  @CsvSource({"250, 250", "250ms, 250", "90s, 90000", "1.5 M, 90000", "'0,5s', 500", "2h, 7200000"})
  void readsTimesWithAndWithoutAUnit(String time, long millis) {
    assertThat(step(time, " Add", "a "))
        .isEqualTo(new ChurnTrace.Step(millis, ChurnTrace.Event.JOIN, "a"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-1", "soon", "5 weeks", "1,500"})
  void refusesOtherTimes(String time) {
    assertThatThrownBy(() -> step(time, "join", "a"))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("the time \"" + time + "\"");
  }

  @Test
  void refusesUnknownEventsAndShortRows() {
    assertThatThrownBy(() -> step("0", "reboot", "a")).hasMessageContaining("\"reboot\"");
    assertThatThrownBy(() -> step("0", "join")).hasMessageContaining("time, event and peer");
  }

  @Test
  void sortsByTimeAndShortensIdleStretches() {
    ChurnTrace.Step start = step("0", "join", "a");
    ChurnTrace.Step soon = step("40", "join", "b");
    ChurnTrace.Step down = step("3h", "remove", "a");
    ChurnTrace.Step up = step("3h", "add", "a");

    ChurnTrace trace = new ChurnTrace(List.of(down, up, start, soon));

    assertThat(trace.steps()).containsExactly(start, soon, down, up);
    assertThat(trace.pauses()).containsExactly(0L, millis(40), millis(200), 0L);
  }
}

package dev.earshot.sim.scenario;

import static dev.earshot.sim.history.VirtualTime.millis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.files.ChurnTrace;
import dev.earshot.files.ChurnTrace.Event;
import java.util.List;
import org.junit.jupiter.api.Test;

class CrashAndChurnScenarioTest {
  @Test
  void sortsByTimeAndShortensIdleStretches() {
    ChurnTrace.Step start = new ChurnTrace.Step(0, Event.JOIN, "a");
    ChurnTrace.Step soon = new ChurnTrace.Step(40, Event.JOIN, "b");
    ChurnTrace.Step down = new ChurnTrace.Step(9_000, Event.CRASH, "a");
    ChurnTrace.Step up = new ChurnTrace.Step(9_000, Event.JOIN, "a");

    ChurnTrace trace = new ChurnTrace(List.of(down, up, start, soon));

    assertThat(trace.steps()).containsExactly(start, soon, down, up);
    assertThat(CrashAndChurnScenario.pauses(trace))
        .containsExactly(0L, millis(40), millis(200), 0L);
  }
}

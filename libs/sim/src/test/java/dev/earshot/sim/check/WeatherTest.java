package dev.earshot.sim.check;

import static dev.earshot.sim.history.Time.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.History;
import dev.earshot.sim.history.Time;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WeatherTest {
  @ParameterizedTest
  @CsvSource({"0, 48", "20, 68", "44, 92", "60, 73"})
  void onlyAnUpsetDuringDoubtOrTheLeaseRestartsTheGracePeriod(int crashSecond, int dueSecond) {
    History history = new History();
    history.add(0, new Fact.Stopped("silent", Fact.Exit.VANISH));
    history.add(seconds(crashSecond), new Fact.Stopped("other", Fact.Exit.CRASH));

    long due = Checker.dueBy(history.entries(), NodeSettings.DEFAULTS, seconds(crashSecond));

    assertThat(due / Time.SECOND).isEqualTo(dueSecond);
  }
}

package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FaultAffectedPeriodsTest {
  @ParameterizedTest
  @CsvSource({"0, 48", "20, 68", "44, 92", "60, 73"})
  void onlyAFaultDuringDoubtOrTheLeaseRestartsTheGracePeriod(int crashSecond, int dueSecond) {
    History history = new History();
    history.add(0, new HistoryEvent.Stopped("silent", HistoryEvent.Exit.VANISH));
    history.add(seconds(crashSecond), new HistoryEvent.Stopped("other", HistoryEvent.Exit.CRASH));

    long due = HistoryChecker.dueBy(history.entries(), NodeSettings.DEFAULTS, seconds(crashSecond));

    assertThat(due / VirtualTime.SECOND).isEqualTo(dueSecond);
  }
}

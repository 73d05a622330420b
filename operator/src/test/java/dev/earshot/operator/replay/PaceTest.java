package dev.earshot.operator.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.files.ChurnTrace;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class PaceTest {
  private static final ReplaySchedule SCHEDULE =
      new ReplaySchedule(
          List.of(
              new ReplaySchedule.Step(0, ChurnTrace.Event.JOIN, 1),
              new ReplaySchedule.Step(0, ChurnTrace.Event.JOIN, 2),
              new ReplaySchedule.Step(500, ChurnTrace.Event.CRASH, 1),
              new ReplaySchedule.Step(0, ChurnTrace.Event.LEAVE, 2),
              new ReplaySchedule.Step(0, ChurnTrace.Event.JOIN, 3)),
          2);

  @Test
  void stepsOfOneMomentGoTogether() {
    assertThat(Pace.from(SCHEDULE, 0, 2, pod -> Optional.empty()))
        .isEqualTo(new Pace.Advance(2, null));
  }

  @Test
  void aBurstWaitsForItsLastPod() {
    assertThat(Pace.from(SCHEDULE, 2, 0, pod -> pod == 2 ? Optional.of("pod 2") : Optional.empty()))
        .isEqualTo(new Pace.Advance(2, "pod 2"));
  }

  @Test
  void aPodThatIsStillEndingMakesNoRoom() {
    Pace.Advance advance = Pace.from(SCHEDULE, 2, 0, pod -> Optional.empty());

    assertThat(advance.done()).isEqualTo(4);
    assertThat(advance.waitingFor()).contains("maxPods");
  }
}

package dev.earshot.operator.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.resource.ChurnReplayStatus;
import dev.earshot.operator.resource.ChurnReplayVerdict;
import dev.earshot.operator.resource.ConditionReason;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChurnVerdictEvaluatorTest {
  @ParameterizedTest
  @CsvSource({
    "0, 0, 0, 0, 9, 1, PROMISES_KEPT",
    "1, 1, 1, 1, 9, 0, MESSAGES_LOST",
    "0, 1, 1, 0, 9, 0, MESSAGES_DUPLICATED",
    "0, 0, 1, 0, 9, 0, MESSAGES_REORDERED",
    "0, 0, 0, 1, 9, 0, INCONCLUSIVE",
    "0, 0, 0, 0, 0, 0, INCONCLUSIVE",
    "0, 0, 0, 0, 5, 5, INCONCLUSIVE"
  })
  void onlyEvidencePasses(
      int lost,
      int duplicates,
      int reordered,
      int excused,
      int acknowledged,
      int failed,
      ConditionReason reason) {
    var time = new ChurnReplayVerdict.Percentiles(1, 1, 1);
    var good = new ChurnReplayVerdict.TrafficStats(9, 0, 0, time);
    var flow = new ChurnReplayVerdict.TrafficStats(acknowledged, failed, 0, time);

    for (List<ChurnReplayVerdict.TrafficStats> flows :
        List.of(List.of(good, flow), List.of(flow, good))) {
      var verdict =
          new ChurnReplayVerdict(
              9, lost, duplicates, reordered, excused, 0, 0, flows.get(0), flows.get(1), time);
      assertThat(ChurnVerdictEvaluator.of(verdict, null).reason()).isEqualTo(reason);
      assertThat(
              ChurnVerdictEvaluator.of(verdict, new ChurnReplayStatus.Failure("TimedOut", "late"))
                  .isReady())
          .isFalse();
    }
  }

  @Test
  void aLongStallIsInconclusive() {
    var time = new ChurnReplayVerdict.Percentiles(1, 1, 1);
    var live = new ChurnReplayVerdict.TrafficStats(900, 0, 100, time);
    var retained = new ChurnReplayVerdict.TrafficStats(300, 2, 61_000, time);

    var outcome =
        ChurnVerdictEvaluator.of(
            new ChurnReplayVerdict(9, 0, 0, 0, 0, 0, 0, live, retained, time), null);

    assertThat(outcome.reason()).isEqualTo(ConditionReason.INCONCLUSIVE);
    assertThat(outcome.message()).isEqualTo("no retained message was acknowledged for 61 s");
  }

  @Test
  void noVerdictIsAFailure() {
    assertThat(ChurnVerdictEvaluator.of(null, null).reason())
        .isEqualTo(ConditionReason.PROBE_FAILED);
  }
}

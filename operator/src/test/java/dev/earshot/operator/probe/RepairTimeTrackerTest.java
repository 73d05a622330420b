package dev.earshot.operator.probe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.resource.ChurnReplayVerdict;
import org.junit.jupiter.api.Test;

class RepairTimeTrackerTest {
  private static final long MILLI = 1_000_000;

  private final RepairTimeTracker repairs = new RepairTimeTracker();

  @Test
  void waitsBeforeAnyDepartureAreNoRepair() {
    repairs.asked(0);
    repairs.completed(90 * MILLI);

    assertThat(repairs.percentiles(99 * MILLI).maxMillis()).isZero();
  }

  @Test
  void aWaitCountsForEachBurstThatItSpans() {
    repairs.departure(0);
    repairs.asked(5 * MILLI);
    repairs.asked(15 * MILLI);
    repairs.departure(20 * MILLI);
    repairs.completed(30 * MILLI);

    assertThat(repairs.percentiles(99 * MILLI))
        .isEqualTo(new ChurnReplayVerdict.Percentiles(10, 25, 25));
  }

  @Test
  void aRepairThatNeverEndsCountsUntilTheVerdict() {
    repairs.departure(0);
    repairs.asked(0);

    assertThat(repairs.percentiles(40 * MILLI).maxMillis()).isEqualTo(40);
  }
}

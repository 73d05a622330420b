package dev.earshot.operator.probe;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.resource.ChurnReplayVerdict;
import org.junit.jupiter.api.Test;

class DeliveryStallTrackerTest {
  @Test
  void aKindThatStopsBeingAcknowledgedStallsUntilTheEnd() {
    var checker = new ProbeDeliveryChecker();
    ProbeDeliveryChecker.Sequence live = checker.sequence(ProbeDeliveryChecker.Kind.LIVE, "a");
    ProbeDeliveryChecker.Sequence retained =
        checker.sequence(ProbeDeliveryChecker.Kind.RETAINED, "a");

    for (int second = 0; second <= 50; second++) {
      checker.acknowledged(live, second);
      if (second <= 10) {
        checker.acknowledged(retained, second);
      }
      checker.noteStalls(SECONDS.toNanos(second));
    }

    ChurnReplayVerdict verdict = checker.verdict(new ChurnReplayVerdict.Percentiles(0, 0, 0));
    assertThat(verdict.live().longestStallMillis()).isZero();
    assertThat(verdict.retained().longestStallMillis()).isEqualTo(40_000);
  }
}

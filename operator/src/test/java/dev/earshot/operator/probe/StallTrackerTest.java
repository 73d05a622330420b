package dev.earshot.operator.probe;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.resource.ReplayVerdict;
import org.junit.jupiter.api.Test;

class StallTrackerTest {
  @Test
  void aKindThatStopsBeingAcknowledgedStallsUntilTheEnd() {
    var ledger = new ProbeDeliveryChecker();
    ProbeDeliveryChecker.Series live = ledger.series(ProbeDeliveryChecker.Kind.LIVE, "a");
    ProbeDeliveryChecker.Series retained = ledger.series(ProbeDeliveryChecker.Kind.RETAINED, "a");

    for (int second = 0; second <= 50; second++) {
      ledger.acknowledged(live, second);
      if (second <= 10) {
        ledger.acknowledged(retained, second);
      }
      ledger.noteStalls(SECONDS.toNanos(second));
    }

    ReplayVerdict verdict = ledger.verdict(new ReplayVerdict.Spread(0, 0, 0));
    assertThat(verdict.live().longestStallMillis()).isZero();
    assertThat(verdict.retained().longestStallMillis()).isEqualTo(40_000);
  }
}

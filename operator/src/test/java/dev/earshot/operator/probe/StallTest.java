package dev.earshot.operator.probe;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.resource.Verdict;
import org.junit.jupiter.api.Test;

class StallTest {
  @Test
  void aKindThatStopsBeingAcknowledgedStallsUntilTheEnd() {
    var ledger = new Ledger();
    Ledger.Series live = ledger.series(Ledger.Kind.LIVE, "a");
    Ledger.Series retained = ledger.series(Ledger.Kind.RETAINED, "a");

    for (int second = 0; second <= 50; second++) {
      ledger.acknowledged(live, second);
      if (second <= 10) {
        ledger.acknowledged(retained, second);
      }
      ledger.noteStalls(SECONDS.toNanos(second));
    }

    Verdict verdict = ledger.verdict(new Verdict.Spread(0, 0, 0));
    assertThat(verdict.live().longestStallMillis()).isZero();
    assertThat(verdict.retained().longestStallMillis()).isEqualTo(40_000);
  }
}

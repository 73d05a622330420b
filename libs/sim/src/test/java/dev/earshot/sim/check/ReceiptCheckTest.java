package dev.earshot.sim.check;

import static dev.earshot.sim.check.Violation.Kind.WRONG_RECEIPT;
import static dev.earshot.sim.cluster.MessageTemplate.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.v1.PublishResponse;
import org.junit.jupiter.api.Test;

class ReceiptCheckTest {
  private final HistoryBuilder history = new HistoryBuilder();

  @Test
  void aStalledAskerExcusesNoIncompleteReceipt() {
    history.fault(10, 100, FaultKind.ASKER_STALL, "query 9");
    PublishResponse incomplete = PublishResponse.newBuilder().setDelivered(1).build();
    history.deliver(40.01, history.publish(40, "a", live().withReceipt(), incomplete));

    assertThat(history.violations()).containsExactly(WRONG_RECEIPT);
  }
}

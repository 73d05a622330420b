package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.earshot.v1.Event;
import dev.earshot.v1.Gap;
import dev.earshot.v1.Message;
import dev.earshot.v1.Ready;
import dev.earshot.v1.SubscribeRequest;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The other tests' zeros mean something only if the ledger sees planted faults. */
class LedgerTest {
  private final Ledger ledger = new Ledger();
  private final Account account =
      ledger.open(SubscribeRequest.newBuilder().addAttributes("gpu").build());

  @BeforeEach
  void becomeReady() {
    account.record(Event.newBuilder().setReady(Ready.getDefaultInstance()).build());
  }

  @Test
  void countsEachKindOfFault() {
    Message first = publish(live());
    Message second = publish(live());
    Message damaged = publish(live());

    receive(second);
    receive(first);
    receive(second);
    receive(damaged.toBuilder().setPayload(ByteString.copyFromUtf8("other")).build());
    receive(publish(live().setAudience("!gpu")));
    receive(live().setId("unknown").build());

    assertThat(ledger.figures()).isEqualTo(new Figures(2, 1, 1, 3, 1, 0, 0));
  }

  @Test
  void aGapExcusesOnlyTheLiveMessagesBeforeIt() {
    publish(live());
    publish(retained());
    account.record(
        Event.newBuilder().setGap(Gap.newBuilder().setReason(GAP_REASON_OVERFLOW)).build());
    publish(live());

    assertThat(ledger.figures()).isEqualTo(new Figures(0, 2, 0, 0, 0, 1, 1));
    assertThat(account.allowing(GAP_REASON_OVERFLOW).figures().strayGaps()).isZero();
  }

  @Test
  void aLateJoinerIsOwedWhatWasRetainedAndAcknowledged() {
    publish(live());
    publish(retained());
    ledger.number(this, retained());

    Account late = ledger.open(SubscribeRequest.newBuilder().setFrom("earliest").build());

    assertThat(late.figures().lost()).isEqualTo(1);
  }

  @Test
  void settlingFailsOnAFault() {
    Message message = publish(live());
    receive(message);
    receive(message);

    assertThatThrownBy(ledger::settle).hasMessageContaining("1 duplicated");
  }

  private Message publish(Message.Builder draft) {
    Message message = ledger.number(this, draft);
    ledger.acknowledge(message.getId());
    return message;
  }

  private void receive(Message message) {
    account.record(Event.newBuilder().setMessage(message).build());
  }
}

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

/** Plants faults, as the other tests prove nothing unless the checker would find them. */
class DeliveryCheckerTest {
  private final DeliveryChecker checker = new DeliveryChecker();
  private final CheckedSubscription subscription =
      checker.open(SubscribeRequest.newBuilder().addAttributes("gpu").build());

  @BeforeEach
  void becomeReady() {
    subscription.record(Event.newBuilder().setReady(Ready.getDefaultInstance()).build());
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

    assertThat(checker.counts()).isEqualTo(new DeliveryCounts(2, 1, 1, 3, 1, 0, 0));
  }

  @Test
  void aGapExcusesOnlyTheLiveMessagesBeforeIt() {
    publish(live());
    publish(retained());
    subscription.record(
        Event.newBuilder().setGap(Gap.newBuilder().setReason(GAP_REASON_OVERFLOW)).build());
    publish(live());

    assertThat(checker.counts()).isEqualTo(new DeliveryCounts(0, 2, 0, 0, 0, 1, 1));
    assertThat(subscription.allowing(GAP_REASON_OVERFLOW).counts().unexpectedGaps()).isZero();
  }

  @Test
  void aLateJoinerIsOwedWhatWasRetainedAndAcknowledged() {
    publish(live());
    publish(retained());
    checker.number(this, retained());

    CheckedSubscription late =
        checker.open(SubscribeRequest.newBuilder().setFrom("earliest").build());

    assertThat(late.counts().lost()).isEqualTo(1);
  }

  @Test
  void aMessageWithoutAnIdIsKnownByItsPayload() {
    Message first = checker.numberInPayload(this, Message.newBuilder());
    Message second = checker.numberInPayload(this, Message.newBuilder());
    checker.acknowledge(first.getPayload().toStringUtf8());
    checker.acknowledge(second.getPayload().toStringUtf8());

    receive(first.toBuilder().setId("from the peer").build());
    receive(first.toBuilder().setId("another from the peer").build());

    assertThat(checker.counts()).isEqualTo(new DeliveryCounts(1, 1, 1, 0, 0, 0, 0));
  }

  @Test
  void aSubscriptionThatLeavesIsOwedWhatWasAcknowledgedByThen() {
    publish(live());
    Message underWay = checker.number(this, live());

    subscription.beginLeaving();
    checker.acknowledge(underWay.getId());
    publish(live());

    assertThat(checker.counts().lost()).isEqualTo(1);
  }

  @Test
  void settlingFailsOnAFault() {
    Message message = publish(live());
    receive(message);
    receive(message);

    assertThatThrownBy(checker::settle).hasMessageContaining("1 duplicated");
  }

  private Message publish(Message.Builder draft) {
    Message message = checker.number(this, draft);
    checker.acknowledge(message.getId());
    return message;
  }

  private void receive(Message message) {
    subscription.record(Event.newBuilder().setMessage(message).build());
  }
}

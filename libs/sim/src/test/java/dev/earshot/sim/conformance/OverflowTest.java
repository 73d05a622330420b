package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Duration;
import dev.earshot.model.Refusal;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimSubscriber;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;

/** Priorities, and what happens when a queue or an outbox is full. */
class OverflowTest {
  @OnEveryTopology
  void aBacklogGoesOutByPriority(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(3);
    scenario.listener(2).stall();

    PublishCall low = scenario.publish(scenario.peer(0), live().priority(0).withReceipt());
    PublishCall usual = scenario.publish(scenario.peer(0), live().withReceipt());
    PublishCall high = scenario.publish(scenario.peer(0), live().priority(9).withReceipt());

    scenario.end();
    assertThat(scenario.listener(2).received())
        .containsExactly(high.number(), usual.number(), low.number());
  }

  @OnEveryTopology
  void aFullQueueDropsTheLeastPreservedAndThenTheOldest(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(3);
    scenario.listener(2).stall();
    MessageTemplate large = TestScenario.LARGE.withReceipt();

    List<Integer> precious = scenario.publish(scenario.peer(0), large.preservation(9), 4);
    List<Integer> cheap = scenario.publish(scenario.peer(0), large.preservation(0), 4);
    List<Integer> usual = scenario.publish(scenario.peer(0), large, 20);

    scenario.end();
    assertThat(scenario.listener(2).received())
        .containsAll(precious)
        .containsAll(usual.subList(12, 20))
        .doesNotContainAnyElementsOf(cheap)
        .doesNotContainAnyElementsOf(usual.subList(0, 6));
    assertThat(scenario.listener(2).gaps()).containsExactly(GAP_REASON_OVERFLOW);
  }

  @OnEveryTopology
  void aStalledSubscriberThatDropsSlowsNobody(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(4);
    scenario.listener(3).stall();
    SimSubscriber beside = scenario.subscribe(scenario.peer(3), everything());

    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(0), TestScenario.LARGE, millis(5), 200);
    scenario.pass(millis(1_300));

    assertThat(beside.received()).hasSize(200).isEqualTo(TestScenario.numbers(sent));
    scenario.end();
  }

  @OnEveryTopology
  void retainedMessagesAreCaughtUpAfterAStall(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(3);
    scenario.listener(2).stall();

    List<Integer> sent = scenario.publish(scenario.peer(0), retained().bytes(64 << 10), 60);

    scenario.end();
    assertThat(scenario.listener(2).received()).isEqualTo(sent);
    assertThat(scenario.listener(2).gaps()).isEmpty();
  }

  @OnEveryTopology
  void aSubscriberThatBlocksSlowsThePublisherAndLosesNothing(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withPeers(4);
    SimSubscriber slow = scenario.subscribe(scenario.peer(3), everything().blocking());
    slow.stall().healAfter(seconds(8));

    long took = scenario.time(() -> scenario.publish(scenario.peer(0), TestScenario.LARGE, 60));

    scenario.end();
    assertThat(took).isGreaterThanOrEqualTo(seconds(8));
    assertThat(slow.received()).hasSize(60);
    assertThat(slow.gaps()).isEmpty();
  }

  @OnEveryTopology
  void blockingEndsAfterTenSecondsOfStall(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(4);
    SimSubscriber stuck = scenario.subscribe(scenario.peer(3), everything().blocking());
    stuck.stall();

    long took = scenario.time(() -> scenario.publish(scenario.peer(0), TestScenario.LARGE, 60));

    scenario.end();
    assertThat(took).isBetween(millis(9_900), seconds(12));
    assertThat(stuck.gaps()).containsExactly(GAP_REASON_OVERFLOW);
    assertThat(scenario.listeners(0, 4)).allMatch(it -> it.received().size() == 60);
  }

  @OnEveryTopology
  void anOutboxThatOverflowsDuringDoubtCostsOnlyThePeerInDoubt(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(8);
    scenario.peer(7).freeze();

    List<Integer> sent = scenario.publish(scenario.peer(0), TestScenario.LARGE, 60);
    scenario.pass(seconds(5));

    scenario.end();
    assertThat(scenario.listener(7).gaps()).containsOnly(GAP_REASON_OVERFLOW);
    assertThat(scenario.listeners(0, 7))
        .allMatch(it -> it.received().equals(sent) && it.gaps().isEmpty());
  }

  @OnEveryTopology
  @Tag("slow")
  void aBlockedTopicHoldsUpNoOtherAndIsNotSentOverAndOver(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(4);
    scenario
        .subscribe(scenario.peer(3), everything().topic("slow").blocking())
        .stall()
        .healAfter(seconds(9));
    scenario.subscribe(scenario.peer(3), everything().topic("quick"));
    scenario.advertise(scenario.peer(2), 0, 1, 0);
    scenario.publish(scenario.peer(0), TestScenario.LARGE.topic("slow"), 600);

    long took =
        scenario.time(
            () -> {
              for (int i = 0; i < 200; i++) {
                assertThat(scenario.receipt(scenario.peer(0), live().topic("quick")).getComplete())
                    .isTrue();
              }
              assertThat(scenario.askEveryone(scenario.peer(0)).getComplete()).isTrue();
            });

    scenario.end();
    assertThat(took).isLessThan(seconds(5));
    assertThat(scenario.cluster.traffic().transmissionsPerMessage()).isLessThan(3 * 1.5);
  }

  @OnEveryTopology
  void aFullOutboxAdmitsByPriorityAndRefusesWhoeverWaitsTooLong(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(2);
    scenario.peer(1).freeze().healAfter(millis(2_200));
    scenario.keepPublishing(() -> scenario.peer(0), TestScenario.LARGE, 0, 8);
    scenario.pass(millis(1));

    PublishCall low = scenario.peer(0).publish(TestScenario.LARGE.priority(0));
    PublishCall high = scenario.peer(0).publish(TestScenario.LARGE.priority(9));
    MessageTemplate hasty =
        new MessageTemplate(
            live().id("hasty").withReceipt().request().toBuilder()
                .setTimeout(Duration.newBuilder().setSeconds(1))
                .build());
    assertThat(scenario.publish(scenario.peer(0), hasty).refusal().kind())
        .isEqualTo(Refusal.Kind.EXHAUSTED);
    scenario.await("room", low::isOver);

    assertThat(high.isAcknowledged()).isTrue();
    assertThat(scenario.publish(scenario.peer(0), live().id("hasty")).response().getDuplicate())
        .isFalse();
    scenario.pass(seconds(1));
    assertThat(scenario.listener(1).received()).containsSubsequence(high.number(), low.number());
    scenario.end();
  }

  @OnEveryTopology
  @Tag("slow")
  void stalledSubscribersGiveWayWhenAllQueuesTogetherAreFull(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withPeers(2);
    List<SimSubscriber> stalled = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      stalled.add(scenario.subscribe(scenario.peer(1), everything().topic("t" + i)));
      stalled.get(i).stall();
      scenario.publish(scenario.peer(0), TestScenario.LARGE.topic("t" + i).withReceipt(), 14);
    }
    List<SimSubscriber> healthy =
        Stream.generate(() -> scenario.subscribe(scenario.peer(1), everything().topic("busy")))
            .limit(100)
            .toList();

    List<PublishCall> burst =
        scenario.keepPublishing(() -> scenario.peer(0), live().topic("busy").bytes(1_000), 0, 200);
    scenario.settle();

    assertThat(healthy).allMatch(it -> it.received().size() == burst.size() && it.gaps().isEmpty());
    assertThat(stalled.get(0).gaps()).containsExactly(GAP_REASON_OVERFLOW);
    assertThat(stalled.get(7).received()).hasSize(14);
    assertThat(stalled.stream().mapToInt(it -> it.received().size()).sum())
        .isLessThanOrEqualTo(4 * 16);
    scenario.end();
  }

  @OnEveryTopology
  void aPeerThatLeavesWithMessagesUndeliveredSaysSo(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withPeers(3);
    SimSubscriber slow = scenario.subscribe(scenario.peer(2), everything().blocking());
    slow.stall();
    scenario.publish(scenario.peer(0), TestScenario.LARGE, 20);

    scenario.peer(0).leave();
    scenario.pass(seconds(6));

    scenario.end();
    assertThat(slow.received()).hasSize(15);
    assertThat(slow.gaps()).containsExactly(GAP_REASON_OVERFLOW);
  }

  @OnEveryTopology
  void aMessageThatExpiredUnsentIsNoLossToThoseInTouch(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(4);
    scenario.peer(3).freeze();
    scenario.pass(seconds(6));

    scenario.publish(scenario.peer(0), TestScenario.LARGE, 8);
    scenario.peer(0).publish(TestScenario.LARGE);
    scenario.peer(0).publish(live().ttl(millis(1)));
    scenario.publish(scenario.peer(0), TestScenario.LARGE, 30);

    scenario.end();
    assertThat(scenario.listeners(0, 3)).allMatch(it -> it.gaps().isEmpty());
  }
}

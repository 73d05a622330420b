package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static dev.earshot.sim.world.Post.retained;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Duration;
import dev.earshot.model.Refusal;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.Subscriber;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Priorities, and what happens when a queue or an outbox is full. */
class OverflowTest {
  @OnEveryTopology
  void aBacklogGoesOutByPriority(String topology) {
    Story story = Story.on(topology).withListeners(3);
    story.listener(2).stall();

    Publication low = story.publish(story.peer(0), live().priority(0).withReceipt());
    Publication usual = story.publish(story.peer(0), live().withReceipt());
    Publication high = story.publish(story.peer(0), live().priority(9).withReceipt());

    story.end();
    assertThat(story.listener(2).received())
        .containsExactly(high.number(), usual.number(), low.number());
  }

  @OnEveryTopology
  void aFullQueueDropsTheLeastPreservedAndThenTheOldest(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(3);
    story.listener(2).stall();
    Post large = Story.LARGE.withReceipt();

    List<Integer> precious = story.publish(story.peer(0), large.preservation(9), 4);
    List<Integer> cheap = story.publish(story.peer(0), large.preservation(0), 4);
    List<Integer> usual = story.publish(story.peer(0), large, 20);

    story.end();
    assertThat(story.listener(2).received())
        .containsAll(precious)
        .containsAll(usual.subList(12, 20))
        .doesNotContainAnyElementsOf(cheap)
        .doesNotContainAnyElementsOf(usual.subList(0, 6));
    assertThat(story.listener(2).gaps()).containsExactly(GAP_REASON_OVERFLOW);
  }

  @OnEveryTopology
  void aStalledSubscriberThatDropsSlowsNobody(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(4);
    story.listener(3).stall();
    Subscriber beside = story.subscribe(story.peer(3), everything());

    List<Publication> sent = story.keepPublishing(() -> story.peer(0), Story.LARGE, millis(5), 200);
    story.pass(millis(1_300));

    assertThat(beside.received()).hasSize(200).isEqualTo(Story.numbers(sent));
    story.end();
  }

  @OnEveryTopology
  void retainedMessagesAreCaughtUpAfterAStall(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(3);
    story.listener(2).stall();

    List<Integer> sent = story.publish(story.peer(0), retained().bytes(64 << 10), 60);

    story.end();
    assertThat(story.listener(2).received()).isEqualTo(sent);
    assertThat(story.listener(2).gaps()).isEmpty();
  }

  @OnEveryTopology
  void aSubscriberThatBlocksSlowsThePublisherAndLosesNothing(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withPeers(4);
    Subscriber slow = story.subscribe(story.peer(3), everything().blocking());
    slow.stall().healAfter(seconds(8));

    long took = story.time(() -> story.publish(story.peer(0), Story.LARGE, 60));

    story.end();
    assertThat(took).isGreaterThanOrEqualTo(seconds(8));
    assertThat(slow.received()).hasSize(60);
    assertThat(slow.gaps()).isEmpty();
  }

  @OnEveryTopology
  void blockingEndsAfterTenSecondsOfStall(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(4);
    Subscriber stuck = story.subscribe(story.peer(3), everything().blocking());
    stuck.stall();

    long took = story.time(() -> story.publish(story.peer(0), Story.LARGE, 60));

    story.end();
    assertThat(took).isBetween(millis(9_900), seconds(12));
    assertThat(stuck.gaps()).containsExactly(GAP_REASON_OVERFLOW);
    assertThat(story.listeners(0, 4)).allMatch(it -> it.received().size() == 60);
  }

  @OnEveryTopology
  void anOutboxThatOverflowsDuringDoubtCostsOnlyThePeerInDoubt(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(8);
    story.peer(7).freeze();

    List<Integer> sent = story.publish(story.peer(0), Story.LARGE, 60);
    story.pass(seconds(5));

    story.end();
    assertThat(story.listener(7).gaps()).containsOnly(GAP_REASON_OVERFLOW);
    assertThat(story.listeners(0, 7))
        .allMatch(it -> it.received().equals(sent) && it.gaps().isEmpty());
  }

  @OnEveryTopology
  void aBlockedTopicHoldsUpNoOtherAndIsNotSentOverAndOver(String topology) {
    Story story = Story.on(topology).withPeers(4);
    story
        .subscribe(story.peer(3), everything().topic("slow").blocking())
        .stall()
        .healAfter(seconds(9));
    story.subscribe(story.peer(3), everything().topic("quick"));
    story.advertise(story.peer(2), 0, 1, 0);
    story.publish(story.peer(0), Story.LARGE.topic("slow"), 600);

    long took =
        story.time(
            () -> {
              for (int i = 0; i < 200; i++) {
                assertThat(story.receipt(story.peer(0), live().topic("quick")).getComplete())
                    .isTrue();
              }
              assertThat(story.askEveryone(story.peer(0)).getComplete()).isTrue();
            });

    story.end();
    assertThat(took).isLessThan(seconds(5));
    assertThat(story.world.wire().transmissionsPerMessage()).isLessThan(3 * 1.5);
  }

  @OnEveryTopology
  void aFullOutboxAdmitsByPriorityAndRefusesWhoeverWaitsTooLong(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(2);
    story.peer(1).freeze().healAfter(millis(2_200));
    story.keepPublishing(() -> story.peer(0), Story.LARGE, 0, 8);
    story.pass(millis(1));

    Publication low = story.peer(0).publish(Story.LARGE.priority(0));
    Publication high = story.peer(0).publish(Story.LARGE.priority(9));
    Post hasty =
        new Post(
            live().id("hasty").withReceipt().request().toBuilder()
                .setTimeout(Duration.newBuilder().setSeconds(1))
                .build());
    assertThat(story.publish(story.peer(0), hasty).refusal().kind())
        .isEqualTo(Refusal.Kind.EXHAUSTED);
    story.await("room", low::isOver);

    assertThat(high.isAcknowledged()).isTrue();
    assertThat(story.publish(story.peer(0), live().id("hasty")).response().getDuplicate())
        .isFalse();
    story.pass(seconds(1));
    assertThat(story.listener(1).received()).containsSubsequence(high.number(), low.number());
  }

  @OnEveryTopology
  void stalledSubscribersGiveWayWhenAllQueuesTogetherAreFull(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withPeers(2);
    List<Subscriber> stalled = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      stalled.add(story.subscribe(story.peer(1), everything().topic("t" + i)));
      stalled.get(i).stall();
      story.publish(story.peer(0), Story.LARGE.topic("t" + i).withReceipt(), 14);
    }
    List<Subscriber> healthy =
        Stream.generate(() -> story.subscribe(story.peer(1), everything().topic("busy")))
            .limit(100)
            .toList();

    List<Publication> burst =
        story.keepPublishing(() -> story.peer(0), live().topic("busy").bytes(1_000), 0, 200);
    story.settle();

    assertThat(healthy).allMatch(it -> it.received().size() == burst.size() && it.gaps().isEmpty());
    assertThat(stalled.get(0).gaps()).containsExactly(GAP_REASON_OVERFLOW);
    assertThat(stalled.get(7).received()).hasSize(14);
    assertThat(stalled.stream().mapToInt(it -> it.received().size()).sum())
        .isLessThanOrEqualTo(4 * 16);
  }

  @OnEveryTopology
  void aPeerThatLeavesWithMessagesUndeliveredSaysSo(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withPeers(3);
    Subscriber slow = story.subscribe(story.peer(2), everything().blocking());
    slow.stall();
    story.publish(story.peer(0), Story.LARGE, 20);

    story.peer(0).leave();
    story.pass(seconds(6));
    story.settle();

    assertThat(slow.received()).hasSize(15);
    assertThat(slow.gaps()).containsExactly(GAP_REASON_OVERFLOW);
  }

  @OnEveryTopology
  void aMessageThatExpiredUnsentIsNoLossToThoseInTouch(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(4);
    story.peer(3).freeze();
    story.pass(seconds(6));

    story.publish(story.peer(0), Story.LARGE, 8);
    story.peer(0).publish(Story.LARGE);
    story.peer(0).publish(live().ttl(millis(1)));
    story.publish(story.peer(0), Story.LARGE, 30);

    story.end();
    assertThat(story.listeners(0, 3)).allMatch(it -> it.gaps().isEmpty());
  }
}

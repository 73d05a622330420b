package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static dev.earshot.v1.GapReason.GAP_REASON_CACHE_UNAVAILABLE;
import static dev.earshot.v1.GapReason.GAP_REASON_CURSOR_EXPIRED;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.InjectedFault;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimServiceChannel;
import dev.earshot.sim.cluster.SimSubscriber;
import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;

/** Retained messages, cursors and replay. */
class RetainedTest {
  @OnEveryTopology
  @Tag("slow")
  void everyPeerRestartsInTurnUnderNumberedTraffic(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(6);
    List<SimPeer> peers = new ArrayList<>(scenario.peers(0, 6));
    List<SimPeer> publishers = new ArrayList<>(peers.subList(5, 6));
    List<PublishCall> sent =
        scenario.keepPublishing(() -> publishers.get(0), retained(), millis(10), 900);

    for (int i = 0; i < 6; i++) {
      scenario.pass(seconds(1));
      SimPeer old = peers.get(i);
      publishers.set(0, peers.get((i + 1) % 6));
      if (i % 2 == 0) {
        old.crash();
      } else {
        old.leave();
      }
      scenario.await(old + " to exit", old::isDead);
      peers.set(i, scenario.awaitJoin(scenario.cluster.startPeerAtAddressOf(old)));
      scenario.connect(scenario.listener(i), peers.get(i));
    }
    scenario.pass(seconds(9));

    scenario.end();
    List<Integer> acknowledged =
        TestScenario.numbers(sent.stream().filter(PublishCall::isAcknowledged).toList());
    assertThat(acknowledged).hasSizeGreaterThan(880);
    for (SimSubscriber listener : scenario.listeners(0, 6)) {
      assertThat(listener.received()).containsAll(acknowledged).doesNotHaveDuplicates();
    }
  }

  @OnEveryTopology
  @Tag("slow")
  void aSubscriberResumesAgainAndAgainWhilePublishingGoesOn(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(6);
    SimSubscriber nomad = scenario.subscribe(scenario.peer(0), everything().topic("wanted"));
    MessageTemplate wanted = retained().topic("wanted");
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(1), wanted, millis(2), 500);
    List<PublishCall> also =
        scenario.keepPublishing(() -> scenario.peer(2), wanted, millis(3), 300);
    scenario.keepPublishing(() -> scenario.peer(3), retained().topic("other"), millis(3), 300);
    scenario.keepPublishing(() -> scenario.peer(3), live().topic("wanted"), millis(1), 900);

    for (int move = 1; sent.size() < 450; move++) {
      nomad.disconnectAfter(1 + move % 7);
      scenario.await("the hang-up", () -> !nomad.isConnected());
      scenario.pass(millis(move % 3 * 10L));
      scenario.connect(nomad, scenario.peer(move % 6));
    }
    scenario.pass(seconds(1));

    scenario.end();
    assertThat(nomad.received())
        .containsAll(TestScenario.numbers(sent))
        .containsAll(TestScenario.numbers(also));
  }

  @OnEveryTopology
  void aMessageArrivesThoughItsOriginDiesAfterTheCommit(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(5);
    PublishCall call = scenario.peer(4).publish(retained());
    List<History.Entry> history = scenario.cluster.history().entries();
    scenario.await(
        "the commit",
        () -> history.get(history.size() - 1).event() instanceof HistoryEvent.Committed);

    scenario.peer(4).crash();

    scenario.settle();
    assertThat(call.isOver()).isFalse();
    assertThat(scenario.listeners(0, 4))
        .allMatch(it -> it.received().equals(List.of(call.number())));
    scenario.endWithProbe();
  }

  @OnEveryTopology
  void aMessageArrivesThoughBothPeersDie(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    scenario.peer(3).crash();
    PublishCall call = scenario.publish(scenario.peer(0), retained());
    scenario.peer(0).crash();

    scenario.connect(scenario.listener(3), scenario.peer(1));

    scenario.end();
    assertThat(scenario.listener(3).received()).containsExactly(call.number());
    assertThat(scenario.listener(3).gaps()).containsExactly(GAP_REASON_RECONNECTED);
  }

  @OnEveryTopology
  void aLostReplyFromTheCacheCanBeRetriedUnderTheSameId(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    InjectedFault outage = scenario.cluster.cache().suffer(SimServiceChannel.Outage.LOSING_REPLIES);
    PublishCall first = scenario.publish(scenario.peer(0), retained().id("once"));
    assertThat(first.refusal().reason()).contains("sync-cache");
    outage.heal();

    assertThat(scenario.receipt(scenario.peer(1), retained().id("once")).getDuplicate()).isTrue();

    scenario.end();
    assertThat(scenario.listener(3).received()).containsExactly(first.number());
  }

  @OnEveryTopology
  void withTheCacheDownAPeerReplaysFromItsOwnMemory(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    scenario.listener(3).disconnect();
    List<Integer> sent = scenario.publish(scenario.peer(0), retained(), 10);
    scenario.pass(seconds(1));
    scenario.cluster.cache().stop();

    scenario.connect(scenario.listener(3), scenario.peer(2));
    scenario.pass(seconds(2));

    assertThat(scenario.listener(3).received()).isEqualTo(sent);
    scenario.end();
  }

  @OnEveryTopology
  void withTheCacheDownANewPeerReplaysFromItsNeighboursMemory(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    scenario.listener(3).disconnect();
    List<Integer> sent = scenario.publish(scenario.peer(0), retained(), 10);
    scenario.pass(seconds(1));
    scenario.cluster.cache().stop();

    scenario.connect(scenario.listener(3), scenario.awaitJoin(scenario.cluster.startPeer()));
    scenario.pass(seconds(5));

    assertThat(scenario.listener(3).received()).isEqualTo(sent);
    scenario.end();
  }

  @OnEveryTopology
  void whenNoMemoryHasItReplayReportsAGapAndWaitsForTheCache(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(4);
    scenario.listener(3).disconnect();
    List<Integer> sent = scenario.publish(scenario.peer(0), retained().bytes(64 << 10), 40);
    scenario.pass(seconds(1));
    scenario.cluster.cache().stop();

    scenario.connect(scenario.listener(3), scenario.peer(2));
    scenario.pass(seconds(5));
    assertThat(scenario.listener(3).gaps()).contains(GAP_REASON_CACHE_UNAVAILABLE);

    scenario.end();
    assertThat(scenario.listener(3).received()).isEqualTo(sent);
  }

  @OnEveryTopology
  void aCursorOlderThanTheLogGetsAGap(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(3);
    scenario.listener(2).disconnect();
    scenario.publish(scenario.peer(0), retained().retainFor(seconds(10)), 3);
    scenario.pass(seconds(20));
    PublishCall kept = scenario.publish(scenario.peer(0), retained());

    scenario.connect(scenario.listener(2), scenario.peer(1));
    SimSubscriber newcomer = scenario.subscribe(scenario.peer(1), everything().fromEarliest());

    scenario.end();
    assertThat(scenario.listener(2).gaps()).contains(GAP_REASON_CURSOR_EXPIRED);
    assertThat(scenario.listener(2).received()).containsExactly(kept.number());
    assertThat(newcomer.received()).containsExactly(kept.number());
    assertThat(newcomer.gaps()).isEmpty();
  }

  @OnEveryTopology
  void aMessageWaitsForItsTimeEvenIfItsOriginDies(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    MessageTemplate later =
        retained().validFrom(scenario.cluster.now() + seconds(20)).ttl(seconds(30));
    PublishCall postponed = scenario.publish(scenario.peer(0), later);
    PublishCall prompt = scenario.publish(scenario.peer(0), retained().withReceipt());
    scenario.peer(0).crash();

    scenario.pass(seconds(19));
    assertThat(scenario.listener(3).received()).containsExactly(prompt.number());
    scenario.pass(seconds(3));
    assertThat(scenario.listener(3).received())
        .containsExactly(prompt.number(), postponed.number());
    scenario.end();
  }

  @OnEveryTopology
  void aMessageThatIsValidSoonAndBrieflyReachesEveryPeer(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);

    MessageTemplate brief =
        retained().validFrom(scenario.cluster.now() + millis(200)).ttl(millis(300));
    int sent = scenario.publish(scenario.peer(0), brief).number();

    scenario.settle();
    assertThat(scenario.listeners(0, 8)).allMatch(it -> it.received().equals(List.of(sent)));
    scenario.endWithProbe();
  }

  @OnEveryTopology
  void aReplacedLogGivesAGapAndIsThenFollowedFromItsStart(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(3);
    List<Integer> sent =
        new ArrayList<>(scenario.publish(scenario.peer(0), retained().withReceipt(), 5));
    scenario.listener(2).disconnect();

    scenario.cluster.wipeCache();
    sent.addAll(scenario.publish(scenario.peer(0), retained(), 3));
    scenario.connect(scenario.listener(2), scenario.peer(1));

    scenario.end();

    assertThat(scenario.listeners(0, 3))
        .allMatch(
            it -> it.received().equals(sent) && it.gaps().contains(GAP_REASON_CURSOR_EXPIRED));
  }
}

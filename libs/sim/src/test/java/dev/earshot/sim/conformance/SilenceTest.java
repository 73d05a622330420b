package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static dev.earshot.v1.GapReason.GAP_REASON_LAPSED;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.ProtobufParser;
import dev.earshot.sim.cluster.InjectedFault;
import dev.earshot.sim.cluster.NetworkPartition;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.v1.PublishResponse;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.overlay.Frame;
import java.util.List;
import org.junit.jupiter.api.Tag;

/** Frozen peers and partitions, where a peer is silent but not dead. */
class SilenceTest {
  @OnEveryTopology
  void aFrozenPeerIsRoutedAroundWithinFiveSeconds(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(16);
    for (int frozen = 1; frozen < 16; frozen += 4) {
      scenario.peer(frozen).freeze();
      int message = scenario.peer(0).publish(live()).number();
      scenario.pass(seconds(5));

      assertThat(scenario.listeners(0, 16))
          .filteredOn(listener -> !listener.received().contains(message))
          .containsExactly(scenario.listener(frozen));
      scenario.settle();
    }
    scenario.end();
  }

  @OnEveryTopology
  void aPeerThatReturnsWithinGraceMissesNothing(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);
    scenario.peer(5).freeze().healAfter(seconds(24));
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(0), live().withReceipt(), seconds(1), 30);
    scenario.pass(seconds(30));

    scenario.end();
    assertThat(sent.get(6).response())
        .returns(false, PublishResponse::getComplete)
        .returns(7L, PublishResponse::getDelivered);
    assertThat(sent.get(20).response().getComplete()).as("it waited for the return").isTrue();
    assertThat(scenario.listener(5).received()).isEqualTo(TestScenario.numbers(sent));
    assertThat(scenario.listener(5).gaps()).isEmpty();
  }

  @OnEveryTopology
  void aPeerThatReturnsAfterGraceHasLapsed(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);
    InjectedFault freeze = scenario.peer(5).freeze();
    scenario.pass(TestScenario.GRACE + seconds(6));
    scenario.assertReaches(scenario.peer(0), 7);
    PublishCall kept = scenario.publish(scenario.peer(0), retained());

    freeze.heal();
    scenario.settle();

    assertThat(scenario.listener(5).gaps()).containsExactly(GAP_REASON_LAPSED);
    assertThat(scenario.listener(5).isReady()).isTrue();
    assertThat(scenario.listener(5).received()).contains(kept.number());
    assertThat(scenario.listeners(0, 5)).allMatch(it -> it.gaps().isEmpty());
    scenario.assertReaches(scenario.peer(0), 8);
    scenario.end();
  }

  @OnEveryTopology
  void aLapseIsReportedBeforeTheMessagesThatFollowIt(String topology) {
    publishAcrossALapse(TestScenario.on(topology).withListeners(4));
  }

  /** Waves can overtake the notice, so it is held back here for good. */
  @OnEveryTopology
  void aWaveAloneTellsAPeerThatItHasLapsed(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    scenario.cluster.interceptFrames(
        (sender, receiver, frame) -> receiver.receive(sender, withoutNotice(frame)));

    publishAcrossALapse(scenario);
  }

  private static Frame withoutNotice(Frame frame) {
    if (!frame.hasTopology()) {
      return frame;
    }
    CubeFrame.Builder cube =
        requireNonNull(ProtobufParser.parse(CubeFrame.parser(), frame.getTopology())).toBuilder();
    if (cube.hasView()) {
      cube.getViewBuilder().clearOverlooked();
    }
    return frame.toBuilder().setTopology(cube.build().toByteString()).build();
  }

  private static void publishAcrossALapse(TestScenario scenario) {
    scenario
        .cluster
        .partition(NetworkPartition.around(scenario.peers(2, 4)))
        .healAfter(seconds(40));
    scenario.keepPublishing(() -> scenario.peer(0), live(), seconds(1), 40);
    scenario.pass(millis(39_900));
    List<PublishCall> later =
        scenario.keepPublishing(() -> scenario.peer(0), live(), millis(50), 200);
    scenario.pass(seconds(10));

    scenario.end();
    assertThat(scenario.listener(3).gaps()).containsOnly(GAP_REASON_LAPSED);
    assertThat(scenario.listener(3).received()).endsWith(later.get(199).number());
  }

  @OnEveryTopology
  @Tag("slow")
  void aShortPartitionLosesNothing(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(10);
    List<SimPeer> side = scenario.peers(0, 4);
    for (NetworkPartition partition :
        List.of(
            NetworkPartition.around(side),
            NetworkPartition.muting(side),
            NetworkPartition.deafening(side))) {
      scenario.cluster.partition(partition);
      scenario.keepPublishing(() -> scenario.peer(0), live(), seconds(1), 20);
      scenario.keepPublishing(() -> scenario.peer(9), live(), seconds(1), 20);
      scenario.pass(seconds(20));
      scenario.settle();
    }

    scenario.end();
    assertThat(scenario.listeners(0, 10))
        .allMatch(it -> it.received().size() == 120 && it.gaps().isEmpty());
  }

  @OnEveryTopology
  @Tag("slow")
  void aPartitionOutlastsEveryTimerAndHeals(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(12);
    scenario.cluster.partition(NetworkPartition.around(scenario.peers(0, 5)).servicesWithTheRest());
    scenario.pass(seconds(900));
    scenario.assertReaches(scenario.peer(0), 5);
    scenario.subscribe(scenario.awaitJoin(scenario.cluster.startPeer()), everything());
    scenario.assertReaches(scenario.peer(11), 8);
    PublishCall kept = scenario.publish(scenario.peer(11), retained());

    scenario.settle();

    assertThat(scenario.listeners(0, 12))
        .allMatch(it -> it.gaps().contains(GAP_REASON_LAPSED) && it.isReady())
        .allMatch(it -> it.received().contains(kept.number()));
    scenario.assertReaches(scenario.peer(0), 13);
    scenario.assertReaches(scenario.peer(11), 13);
    scenario.end();
  }

  @OnEveryTopology
  void twoPeersThatCannotReachEachOtherHarmNobody(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);
    SimPeer one = scenario.peer(0);
    SimPeer other = scenario.peers(1, 8).stream().filter(one::isLinkedTo).findFirst().orElseThrow();
    scenario.advertise(other, 0, 5, 0);

    scenario.cluster.partition(NetworkPartition.between(one, other));
    scenario.pass(seconds(90));

    scenario.peers(0, 8).forEach(peer -> scenario.assertReaches(peer, 8));
    assertThat(scenario.askEveryone(one).getComplete()).isTrue();
    scenario.end();
    assertThat(scenario.listeners(0, 8)).allMatch(it -> it.gaps().isEmpty());
  }
}

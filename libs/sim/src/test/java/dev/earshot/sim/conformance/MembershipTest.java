package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.scenario.CrashAndChurnScenario;
import dev.earshot.sim.scenario.ScenarioResult;
import dev.earshot.v1.PublishResponse;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;

/** Peers that join, leave and crash. */
class MembershipTest {
  @OnEveryTopology
  void manyJoinAndLeaveAtOneInstant(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(24);
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(0), live(), millis(5), 200);
    scenario.pass(millis(50));

    scenario.peers(12, 24).forEach(SimPeer::leave);
    List<SimPeer> joiners = Stream.generate(scenario.cluster::startPeer).limit(30).toList();
    joiners.forEach(peer -> scenario.subscribe(scenario.awaitJoin(peer), everything()));
    scenario.pass(seconds(1));
    scenario.settle();

    assertThat(scenario.listeners(0, 12))
        .allMatch(it -> it.received().equals(TestScenario.numbers(sent)));
    scenario.assertReaches(joiners.get(0), 42);
    scenario.end();
  }

  @OnEveryTopology
  void aPeerThatLeavesFirstDeliversWhatItAccepted(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);
    List<Integer> sent = scenario.publish(scenario.peer(7), live(), 50);

    scenario.peer(7).leave();

    scenario.end();
    assertThat(scenario.listeners(0, 7)).allMatch(it -> it.received().equals(sent));
    assertThat(scenario.listener(7).isConnected()).isFalse();
  }

  @OnEveryTopology
  @Tag("slow")
  void thirtyPercentOfAThousandCrash(String topology) {
    ScenarioResult report =
        CrashAndChurnScenario.run(
            CrashAndChurnScenario.Plan.of(Scope.topologySpec(topology), 1_000, 1).withCrash(0.3));

    TestScenario.assertPassed(report.checkResult(), "");
    assertThat(report.repairTime().orElseThrow()).isLessThanOrEqualTo(seconds(10));
  }

  @OnEveryTopology
  @Tag("slow")
  void ninetyPercentOfTwoHundredCrash(String topology) {
    ScenarioResult report =
        CrashAndChurnScenario.run(
            CrashAndChurnScenario.Plan.of(Scope.topologySpec(topology), 200, 1).withCrash(0.9));

    TestScenario.assertPassed(report.checkResult(), "");
    assertThat(report.repairTime()).isPresent();
  }

  @OnEveryTopology
  void aCrashIsNoticedAtOnceEvenIfAnotherPeerTakesTheAddress(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);

    scenario.peer(3).crash();
    SimPeer successor = scenario.cluster.startPeerAtAddressOf(scenario.peer(3));

    assertThat(scenario.time(() -> scenario.assertReaches(scenario.peer(0), 7)))
        .isLessThan(seconds(1));
    scenario.subscribe(scenario.awaitJoin(successor), everything());
    scenario.assertReaches(scenario.peer(0), 8);
    scenario.end();
  }

  @OnEveryTopology
  void aVanishedPeerStaysInDoubtForTheGracePeriod(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);

    scenario.peer(3).vanish();
    scenario.pass(seconds(15));
    assertThat(scenario.receipt(scenario.peer(0), live()))
        .returns(false, PublishResponse::getComplete)
        .returns(7L, PublishResponse::getDelivered);

    scenario.pass(seconds(12));
    scenario.assertReaches(scenario.peer(0), 7);
    scenario.end();
  }

  @OnEveryTopology
  void fivePeersColdStartBeforeTheDirectories(String topology) {
    TestScenario scenario = TestScenario.on(topology);
    scenario.cluster.bootstrap().stop().healAfter(seconds(20));
    scenario.cluster.cache().stop().healAfter(seconds(25));

    List<SimPeer> peers = Stream.generate(scenario.cluster::startPeer).limit(5).toList();
    peers.forEach(peer -> scenario.subscribe(scenario.awaitJoin(peer), everything()));

    peers.forEach(peer -> scenario.assertReaches(peer, 5));
    scenario.end();
  }

  @OnEveryTopology
  void idleLinksAndSubscriptionsStayAsTheyAre(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);

    scenario.pass(seconds(600));

    scenario.assertReaches(scenario.peer(0), 8);
    scenario.end();
    assertThat(scenario.listeners(0, 8)).allMatch(it -> it.gaps().isEmpty());
  }
}

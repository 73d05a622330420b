package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.NetworkPartition;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The promises where a topology that leaves peers out could break them. */
class SteeringTest {
  @OnEveryTopology
  void orderHoldsWhereFiltersLeaveOutPredecessors(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(8);
    List<SimSubscriber> subscribers =
        IntStream.range(0, 8)
            .mapToObj(i -> scenario.subscribe(scenario.peer(i), everything().filter("n = " + i)))
            .toList();
    List<PublishCall> sent = new ArrayList<>();
    for (int i = 0; i < 400; i++) {
      sent.add(scenario.peer(3).publish(live().field("n", i % 8)));
      scenario.pass(millis(i % 2));
    }
    scenario.pass(millis(500));

    for (int i = 0; i < 8; i++) {
      int n = i;
      assertThat(subscribers.get(n).received())
          .isEqualTo(IntStream.range(0, 50).mapToObj(k -> sent.get(8 * k + n).number()).toList());
    }
    scenario.end();
  }

  @OnEveryTopology
  void aMemberThatChangesItsAttributesMissesNothingForBoth(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(12);
    SimSubscriber member =
        scenario.subscribe(scenario.peer(7), everything().attributes("on", "v0"));
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(2), live().audience("on"), millis(4), 250);
    for (int version = 1; version <= 10; version++) {
      member.update(scenario.peer(version % 2 == 0 ? 7 : 4), List.of("on", "v" + version));
      scenario.await("the update", () -> !member.isUpdating());
      assertThat(scenario.receipt(scenario.peer(9), live().audience("!on")).getDelivered())
          .isZero();
    }
    scenario.pass(seconds(12));

    assertThat(member.received()).isEqualTo(TestScenario.numbers(sent));
    assertThat(scenario.receipt(scenario.peer(9), live().audience("v10")).getDelivered()).isOne();
    scenario.end();
  }

  @OnEveryTopology
  void aMemberThatComesDuringAPartitionIsFoundFromTheOtherSide(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(10);
    scenario
        .cluster
        .partition(NetworkPartition.around(scenario.peers(0, 5)))
        .healAfter(seconds(20));
    List<SimSubscriber> subscribers = new ArrayList<>();
    List<PublishCall> sent = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      subscribers.add(scenario.subscribe(scenario.peer(i), everything().topic("t" + i)));
      sent.add(scenario.peer(9 - i).publish(live().topic("t" + i)));
    }
    scenario.end();

    for (int i = 0; i < 10; i++) {
      assertThat(subscribers.get(i).received()).containsExactly(sent.get(i).number());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"managed-hypercube", "multiring"})
  void retainedMessagesTakeAStructureThatReachesEveryPeer(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(12);
    scenario.settle();
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(3), MessageTemplate.retained(), 0, 50);
    scenario.pass(millis(500));

    assertThat(scenario.listener(8).received()).isEqualTo(TestScenario.numbers(sent));
    assertThat(scenario.cluster.traffic().touchedShare()).isOne();
    assertThat(scenario.cluster.traffic().floodedShare()).isZero();
    scenario.end();
  }

  @OnEveryTopology
  void aCrashIsRepairedWithinThreeSeconds(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(12);
    for (int victim : List.of(0, 5, 1)) {
      scenario.peer(victim).crash();
      scenario.pass(seconds(3));

      assertThat(scenario.cluster.peers()).noneMatch(SimPeer::isRepairing);
    }
    scenario.assertReaches(scenario.peer(7), 9);
    scenario.end();
  }

  @OnEveryTopology
  void joinsAndNewMembersNeedNoRepair(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(6);
    List<SimPeer> old = scenario.peers(0, 6);
    for (int i = 0; i < 12; i++) {
      MessageTemplate message = live().topic("t" + i).audience("a" + i);
      scenario.subscribe(
          scenario.awaitJoin(scenario.cluster.startPeer()),
          everything().topic("t" + i).attributes("a" + i));

      assertThat(scenario.receipt(scenario.peer(i % 6), message).getDelivered()).isOne();
      assertThat(old).noneMatch(SimPeer::isRepairing);
    }
    scenario.end();
  }
}

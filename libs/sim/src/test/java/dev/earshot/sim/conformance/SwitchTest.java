package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.InjectedFault;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.NetworkPartition;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.QueryCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import dev.earshot.sim.scenario.RandomFaultScenario;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Changes of topology. The checker counts none as a fault, so they excuse no gap and no delay. */
class SwitchTest {
  private static final int PEERS = 12;

  /** Every kind of address at once, so that each topology has peers to leave out. */
  private static final MessageTemplate FOR_THE_EVEN =
      live().topic("t0").audience("a0").field("n", 0);

  static Stream<Arguments> pairs() {
    return Topologies.names().stream()
        .flatMap(
            from ->
                Topologies.names().stream()
                    .filter(to -> !to.equals(from))
                    .map(to -> Arguments.of(from, to)));
  }

  @ParameterizedTest(name = "{0} to {1}")
  @MethodSource("pairs")
  void clientsNoticeNothing(String from, String to) {
    TestScenario scenario = TestScenario.on(from).withPeers(PEERS);
    List<SimSubscriber> subscribers = subscribeInHalves(scenario);
    scenario.advertise(scenario.peer(3), 0, 4, 8);
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(1), FOR_THE_EVEN.withReceipt(), millis(8), 150);
    scenario.keepPublishing(
        () -> scenario.peer(4), MessageTemplate.retained().topic("t1"), millis(80), 15);
    scenario.pass(millis(100));

    scenario.cluster.switchTo(TopologySpec.of(to));
    List<QueryCall> queries = new ArrayList<>();
    for (int i = 0; scenario.cluster.isSwitching(); i++) {
      queries.add(scenario.peer(i % PEERS).query("n < 2", ""));
      scenario.subscribe(
          scenario.peer(i % PEERS), everything().topic("new" + i).attributes("b" + i));
      MessageTemplate forIt = live().topic("new" + i).audience("b" + i);
      assertThat(scenario.receipt(scenario.peer((i + 5) % PEERS), forIt).getDelivered()).isOne();
    }
    scenario.pass(seconds(2));

    assertThat(sent).allMatch(it -> it.response().getComplete());
    assertThat(sent).allMatch(it -> it.response().getDelivered() == PEERS / 2);
    assertThat(subscribers.get(6).received()).isEqualTo(TestScenario.numbers(sent));
    assertThat(queries).isNotEmpty().allMatch(it -> it.summary().getAnswered() == 1);
    scenario.end();
  }

  @ParameterizedTest(name = "{0} to {1}")
  @MethodSource("pairs")
  @Tag("slow")
  void peersCrashInMidSwitch(String from, String to) {
    TestScenario scenario = TestScenario.on(from).withPeers(PEERS);
    List<SimSubscriber> subscribers = subscribeInHalves(scenario);
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(1), FOR_THE_EVEN, millis(10), 120);
    scenario.keepPublishing(
        () -> scenario.peer(4), MessageTemplate.retained().topic("t1"), millis(80), 15);
    scenario.pass(millis(100));

    scenario.cluster.switchTo(TopologySpec.of(to));
    for (int victim : List.of(0, 7, 10)) {
      scenario.pass(millis(15));
      assertThat(scenario.cluster.isSwitching()).isTrue();
      scenario.peer(victim).crash();
    }
    scenario.end();

    for (int survivor : List.of(2, 4, 6, 8)) {
      assertThat(subscribers.get(survivor).received()).isEqualTo(TestScenario.numbers(sent));
    }
  }

  @Test
  void aCrashAtAnyMomentOfASwitchLosesNothing() {
    for (int moment = 0; moment < 400; moment += 25) {
      TestScenario scenario = TestScenario.on("content").withPeers(6);
      SimSubscriber subscriber =
          scenario.subscribe(scenario.peer(5), everything().attributes("a0"));
      List<PublishCall> sent =
          scenario.keepPublishing(() -> scenario.peer(4), FOR_THE_EVEN, millis(10), 60);
      scenario.cluster.switchTo(TopologySpec.of("torus"));
      scenario.pass(millis(moment));
      scenario.peer(moment % 4).crash();
      scenario.end();

      assertThat(subscriber.received()).isEqualTo(TestScenario.numbers(sent));
    }
  }

  @Test
  void theOldTopologyCarriesTrafficWhileTheNewOneIsBuilt() {
    TestScenario scenario = TestScenario.on("content").withPeers(PEERS);
    subscribeInHalves(scenario);
    scenario.cluster.switchTo(TopologySpec.of("torus"));
    scenario.pass(millis(60));

    assertThat(scenario.receipt(scenario.peer(1), FOR_THE_EVEN).getDelivered())
        .isEqualTo(PEERS / 2);
    assertThat(scenario.cluster.isSwitching()).isTrue();
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.FLOODED)).isZero();
    scenario.end();
  }

  @OnEveryTopology
  void theOldTopologysLinksAreClosed(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(24);
    scenario.cluster.switchTo(TopologySpec.of(Topologies.DEFAULT));
    scenario.settle();
    scenario.pass(seconds(8));

    List<SimPeer> peers = scenario.cluster.peers();
    for (SimPeer peer : peers) {
      long onBackbone =
          peers.stream().filter(it -> it.isLinkedTo(peer) || peer.isLinkedTo(it)).count();
      assertThat(peer.watchedLinks()).isEqualTo(onBackbone);
    }
    scenario.endWithProbe();
  }

  @Test
  void aChangeOfSettingsIsASwitchToo() {
    TestScenario scenario = TestScenario.on("torus").withListeners(8);
    List<String> before = scenario.peer(3).placement().positions();
    scenario.cluster.switchTo(new TopologySpec("torus", Map.of("dimensions", "4")));
    scenario.endWithProbe();

    assertThat(scenario.peer(3).placement().positions()).isNotEmpty().isNotEqualTo(before);
  }

  @Test
  void theLastOfSeveralQuickChangesWins() {
    TestScenario scenario = TestScenario.on("content").withPeers(PEERS);
    SimSubscriber subscriber = subscribeInHalves(scenario).get(2);
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(1), FOR_THE_EVEN, millis(10), 150);
    for (int round = 0; round < 3; round++) {
      for (String next : Topologies.names()) {
        scenario.cluster.switchTo(TopologySpec.of(next));
        scenario.pass(millis(70L * round));
      }
    }
    scenario.end();

    assertThat(subscriber.received()).isEqualTo(TestScenario.numbers(sent));
  }

  @OnEveryTopology
  void aJoinerThatKnowsOnlyTheOldTopologyIsFoundOnceReady(String topology) {
    TestScenario scenario = TestScenario.on(Topologies.DEFAULT).withPeers(6);
    scenario.cluster.switchTo(TopologySpec.of(topology));
    scenario.settle();
    for (int i = 0; i < 8; i++) {
      SimPeer joiner = scenario.awaitJoin(scenario.cluster.startPeer());
      scenario.subscribe(joiner, everything().topic("t" + i).attributes("a" + i));
      MessageTemplate forIt = live().topic("t" + i).audience("a" + i);

      assertThat(scenario.receipt(scenario.peer(i % 6), forIt).getDelivered()).isOne();
    }
    scenario.end();
  }

  @OnEveryTopology
  void aSwitchDuringAPartitionLosesNothing(String topology) {
    TestScenario scenario = TestScenario.on("content").withPeers(PEERS);
    SimSubscriber farSide = subscribeInHalves(scenario).get(10);
    InjectedFault split = scenario.cluster.partition(NetworkPartition.around(scenario.peers(0, 5)));
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(1), FOR_THE_EVEN, millis(500), 40);
    scenario.cluster.switchTo(TopologySpec.of(topology));
    scenario.pass(seconds(15));
    split.heal();
    scenario.pass(seconds(5));
    scenario.end();

    assertThat(farSide.received()).isEqualTo(TestScenario.numbers(sent));
  }

  @Test
  @Tag("slow")
  void switchesAmongRandomFaultsKeepEveryPromise() {
    IntStream.rangeClosed(1, Scope.isFull() ? 30 : 4)
        .forEach(
            seed -> {
              List<String> names = new ArrayList<>(Topologies.names());
              Collections.shuffle(names, new Random(seed));
              List<TopologySpec> circle = names.stream().map(TopologySpec::of).toList();
              TopologySpec first = circle.get(circle.size() - 1);
              TestScenario.assertPassed(
                  RandomFaultScenario.run(first, circle, seed, OptionalInt.empty()).checkResult(),
                  "(earshot sim --faults --seed %d --topology %s --switch-to %s)"
                      .formatted(seed, first.name(), String.join(" --switch-to ", names)));
            });
  }

  private static List<SimSubscriber> subscribeInHalves(TestScenario scenario) {
    return IntStream.range(0, PEERS)
        .mapToObj(
            i ->
                scenario.subscribe(
                    scenario.peer(i), everything().topic("t" + i % 2).attributes("a" + i % 2)))
        .toList();
  }
}

package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import dev.earshot.sim.scenario.CrashAndChurnScenario;
import dev.earshot.sim.scenario.ScenarioResult;
import dev.earshot.v1.PublishResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What topic gossip promises about its cost and its shape. */
class TopicGossipTest {
  private static final String NAME = "topic-gossip";

  @Test
  void aPayloadReachesOnlyItsGroupAndThoseAbove() {
    List<String> patterns = List.of("a.b.c", "a.b", "a.*.x", "a.d", "e", "*.b");
    List<String> groups = List.of("a.b.c.", "a.b.", "a.", "a.d.", "e.", "");
    TestScenario scenario = TestScenario.on(NAME).withPeers(40);
    for (int i = 0; i < 36; i++) {
      scenario.subscribe(scenario.peer(i), everything().topic(patterns.get(i % 6)));
    }
    scenario.pass(seconds(3));

    for (String topic : List.of("a.b.c", "a.b.x", "a.d.y", "a", "e", "f", "")) {
      for (int origin : List.of(0, 3, 5, 39)) {
        List<SimPeer> expected =
            IntStream.range(0, 40)
                .filter(i -> i == origin || (i < 36 && (topic + ".").startsWith(groups.get(i % 6))))
                .mapToObj(scenario::peer)
                .toList();

        assertThat(touchedBy(scenario, scenario.peer(origin), topic)).as(topic).isEqualTo(expected);
      }
    }
    scenario.endUndisturbed();
  }

  @Test
  void groupsThatFormAndEmptyUnderTrafficMissNobody() {
    TestScenario scenario = TestScenario.on(NAME).withPeers(14);
    RandomGenerator random = scenario.cluster.newRandom();
    Supplier<SimPeer> anyPeer = () -> scenario.peer(random.nextInt(14));
    List<SimSubscriber> members = new ArrayList<>();
    for (int round = 0; round < 12; round++) {
      String deepest = "t" + round % 4 + ".a.b.c";
      MessageTemplate message = live().topic(deepest).withReceipt();
      scenario.keepPublishing(anyPeer, message, millis(4), 25);
      for (int i = 0; i < 10; i++) {
        String topic = deepest.substring(0, 2 + 2 * random.nextInt(4));
        members.add(scenario.cluster.newSubscriber(round + "-" + i, everything().topic(topic)));
        members.get(members.size() - 1).connect(anyPeer.get());
        scenario.pass(millis(random.nextInt(8)));
      }
      scenario.await(
          "the round's members", () -> members.stream().allMatch(SimSubscriber::isReady));
      assertThat(scenario.receipt(anyPeer.get(), message).getComplete()).isTrue();
      for (int i = 0; i < 7; i++) {
        members.remove(random.nextInt(members.size())).disconnect();
      }
      scenario.pass(seconds(2));
    }
    scenario.end();
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.REBUILDS)).isZero();
  }

  @Test
  void aQueryReachesEveryPeer() {
    TestScenario scenario = TestScenario.on(NAME).withPeers(8);
    scenario.peers(0, 4).forEach(peer -> scenario.subscribe(peer, everything().topic(peer.name())));
    scenario.peers(0, 8).forEach(peer -> scenario.advertise(peer, 0, 1, 0));

    assertThat(scenario.askEveryone(scenario.peer(2)).getAnswered()).isEqualTo(8);
    scenario.endUndisturbed();
  }

  @Test
  void digestsReachWhomGossipMisses() {
    Map<String, String> sparse = Map.of("b", "0", "c", "0", "g", "1", "repair@lossy", "false");
    TestScenario scenario = TestScenario.on(new TopologySpec(NAME, sparse)).withPeers(24);
    for (int i = 0; i < 24; i++) {
      scenario.subscribe(scenario.peer(i), everything().topic(i < 20 ? "lossy" : ""));
      scenario.subscribe(scenario.peer(i), everything().topic(i < 20 ? "safe" : "other"));
    }
    scenario.pass(seconds(5));

    assertThat(receipts(scenario, scenario.peer(0), "safe", 20))
        .allMatch(receipt -> receipt.getComplete() && receipt.getDelivered() == 24);

    assertThat(receipts(scenario, scenario.peer(0), "lossy", 20))
        .noneMatch(PublishResponse::getComplete)
        .anyMatch(receipt -> receipt.getDelivered() < 24)
        .anyMatch(receipt -> receipt.getDelivered() > 20);
    scenario.end();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.3})
  void withoutRepairAWholeRunKeepsThePromisesThatRemain(double crash) {
    var paper = new TopologySpec(NAME, Map.of("repair", "false", "b", "3", "c", "5"));

    ScenarioResult result =
        CrashAndChurnScenario.run(CrashAndChurnScenario.Plan.of(paper, 20, 1).withCrash(crash));

    TestScenario.assertPassed(result.checkResult(), "");
  }

  @Test
  void theSupertopicTableWidensNarrowsAndOutlivesItsEntries() {
    Map<String, String> eager = Map.of("repair", "false", "g", "64", "a", "3", "c", "8", "b", "8");
    TestScenario scenario = TestScenario.on(new TopologySpec(NAME, eager)).withPeers(16);
    scenario.peers(0, 3).forEach(peer -> scenario.subscribe(peer, everything().topic("a.b.c")));
    scenario.subscribe(scenario.peer(3), everything());
    assertGossipReaches(scenario, 4);

    scenario.peers(4, 16).forEach(peer -> scenario.subscribe(peer, everything().topic("a")));
    assertGossipReaches(scenario, 16);

    scenario.peers(4, 15).forEach(SimPeer::crash);
    assertGossipReaches(scenario, 5);

    scenario.peer(15).crash();
    assertGossipReaches(scenario, 4);
    scenario.publish(scenario.peer(0), MessageTemplate.retained().topic("a.b.c"));
    scenario.end();
  }

  @Test
  void aGroupOutlivesItsHeadsWithoutARebuild() {
    TestScenario scenario = TestScenario.on(NAME).withPeers(24);
    scenario.peers(1, 24).forEach(peer -> scenario.subscribe(peer, everything().topic("t")));

    for (int left = 22; left > 18; left--) {
      List<SimPeer> heads = scenario.peersAt(".t (head)");
      assertThat(heads).hasSize(1);
      heads.forEach(left % 2 == 0 ? SimPeer::crash : SimPeer::leave);
      scenario.pass(seconds(3));

      assertThat(scenario.cluster.peers()).noneMatch(SimPeer::isRepairing);
      assertThat(scenario.receipt(scenario.peer(0), live().topic("t")).getDelivered())
          .isEqualTo(left);
    }
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.REBUILDS)).isZero();
    scenario.end();
  }

  @Test
  void aPeerLeavesAGroupThatItNoLongerNeeds() {
    TestScenario scenario = TestScenario.on(NAME).withPeers(8);
    List<SimSubscriber> members =
        scenario.peers(1, 8).stream()
            .map(it -> scenario.subscribe(it, everything().topic("t")))
            .toList();
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(0), live().topic("t"), millis(100), 120);

    members.subList(2, 7).forEach(SimSubscriber::disconnect);
    scenario.pass(seconds(13));
    assertThat(members.get(1).received()).isEqualTo(TestScenario.numbers(sent));
    assertThat(touchedBy(scenario, scenario.peer(0), "t")).isEqualTo(scenario.peers(0, 3));
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.FLOODED))
        .as("floods for leaves")
        .isZero();

    members.get(0).disconnect();
    scenario.pass(seconds(75));
    assertThat(scenario.peersAt(".t (head)")).containsExactly(scenario.peer(2));
    // The publisher may still have the former head as its door, and learns better by using it.
    assertThat(scenario.receipt(scenario.peer(0), live().topic("t")).getDelivered()).isOne();
    assertThat(touchedBy(scenario, scenario.peer(0), "t"))
        .containsExactly(scenario.peer(0), scenario.peer(2));
    scenario.end();
  }

  @Test
  @Tag("slow")
  void viewsShuffleWithinTheirBoundAndDisturbNothing() {
    TestScenario scenario = TestScenario.on(NAME).withListeners(30);
    scenario.pass(seconds(5));
    List<?> before = scenario.peers(0, 30).stream().map(it -> it.placement().neighbours()).toList();

    scenario.keepPublishing(() -> scenario.peer(0), live(), seconds(1), 60);
    scenario.pass(seconds(60));

    // One row of the table, and a view of at most 2 ln 30.
    assertThat(scenario.peers(0, 30))
        .allSatisfy(peer -> assertThat(peer.placement().entries() - 1).isBetween(4, 7));
    assertThat(scenario.peers(0, 30).stream().map(it -> it.placement().neighbours()).toList())
        .isNotEqualTo(before);
    scenario.endUndisturbed();
  }

  @Test
  @Tag("slow")
  void subscriptionsPastTheLimitsJoinAWiderGroup() {
    TestScenario scenario = TestScenario.on(NAME).withPeers(4);
    List<String> topics = new ArrayList<>();
    // The first peer meets its own limit, and the second fills the table.
    for (int i = 0; i < 550; i++) {
      topics.add(i + "x".repeat(1_000));
      scenario.subscribe(scenario.peer(i / 300), everything().topic(topics.get(i)));
    }

    assertThat(scenario.peer(0).placement().positions()).hasSize(257).contains(". (head)");
    assertThat(scenario.peer(1).placement().positions()).hasSizeBetween(200, 249).contains(".");
    assertThat(topics)
        .allMatch(
            topic -> scenario.receipt(scenario.peer(3), live().topic(topic)).getDelivered() == 1);
    scenario.endUndisturbed();
  }

  @Test
  @Tag("slow")
  void withRepairThePapersGroupsLoseNothingWhenHalfCrash() {
    TestScenario scenario =
        TestScenario.on(new TopologySpec(NAME, Map.of("b", "3", "c", "5"))).withPeers(1_110);
    for (int i = 0; i < 1_110; i++) {
      String topic = i < 1_000 ? "t1.t2" : i < 1_100 ? "t1" : "";
      scenario.cluster.newSubscriber("m" + i, everything().topic(topic)).connect(scenario.peer(i));
    }
    scenario.settle();
    assertThat(receipts(scenario, scenario.peer(0), "t1.t2", 3))
        .allMatch(receipt -> receipt.getComplete() && receipt.getDelivered() == 1_110);

    scenario.keepPublishing(() -> scenario.peer(0), live().topic("t1.t2"), millis(200), 10);
    scenario.pass(millis(205));
    IntStream.range(0, 555).forEach(i -> scenario.peer(2 * i + 1).crash());
    scenario.settle();

    assertThat(receipts(scenario, scenario.peer(0), "t1.t2", 3))
        .allMatch(receipt -> receipt.getComplete() && receipt.getDelivered() == 555);
    scenario.end();
  }

  private static void assertGossipReaches(TestScenario scenario, int members) {
    scenario.pass(seconds(15));
    assertThat(scenario.receipt(scenario.peer(0), live().topic("a.b.c")))
        .returns(false, PublishResponse::getComplete)
        .returns((long) members, PublishResponse::getDelivered);
  }

  private static List<PublishResponse> receipts(
      TestScenario scenario, SimPeer from, String topic, int count) {
    return Stream.generate(() -> scenario.receipt(from, live().topic(topic))).limit(count).toList();
  }

  private static List<SimPeer> touchedBy(TestScenario scenario, SimPeer origin, String topic) {
    PublishCall sent = scenario.publish(origin, live().topic(topic).withReceipt());
    return scenario.peers(0, scenario.cluster.peers().size()).stream()
        .filter(peer -> scenario.cluster.traffic().touched(sent, peer))
        .toList();
  }
}

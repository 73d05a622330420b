package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.files.ChurnTrace;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.FieldValues;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import dev.earshot.sim.scenario.CrashAndChurnScenario;
import dev.earshot.sim.scenario.RandomFaultScenario;
import dev.earshot.sim.scenario.RoutingCostScenario;
import dev.earshot.sim.scenario.ScenarioResult;
import dev.earshot.v1.Value;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What the content tree promises about its cost and its shape. */
class ContentTest {
  private static final TopologySpec CRAMPED =
      new TopologySpec("content", Map.of("links", "4", "summary-bytes", "256"));

  @Test
  void aMessageForOneMemberTouchesOnlyTheWayThere() {
    TestScenario scenario = TestScenario.on("content").withPeers(64);
    for (int i = 0; i < 64; i++) {
      scenario.subscribe(
          scenario.peer(i), everything().topic("t" + i % 4).attributes("a" + i).filter("n = " + i));
    }

    for (MessageTemplate message :
        List.of(
            live().topic("t1").audience("a41").field("n", 41),
            live().topic("t1").field("n", 41),
            live().topic("t1").audience("!a1 & !a5").field("n", 41))) {
      PublishCall sent = scenario.publish(scenario.peer(20), message.withReceipt());

      assertThat(sent.response().getDelivered()).isOne();
      assertThat(scenario.peers(0, 64))
          .filteredOn(peer -> scenario.cluster.traffic().touched(sent, peer))
          .hasSizeLessThanOrEqualTo(13);
    }
    scenario.end();
  }

  @Test
  @Tag("slow")
  void narrowAudiencesTouchATenthOfAThousandPeersAtMost() {
    // Skewed, as real labels are: tag n is on about one member in n.
    Random random = new Random(1);
    List<List<String>> members =
        Stream.generate(
                () ->
                    IntStream.rangeClosed(2, 200)
                        .filter(n -> random.nextInt(n) == 0)
                        .mapToObj(n -> "t" + n)
                        .toList())
            .limit(1_000)
            .toList();
    List<String> audiences =
        IntStream.range(0, 30).mapToObj(i -> "t" + (40 + 5 * i) + " & !t" + (2 + i)).toList();

    ScenarioResult report =
        CrashAndChurnScenario.run(
            new CrashAndChurnScenario.Plan(
                TopologySpec.of("content"), 1_000, 1, members, audiences, ChurnTrace.NONE, 0));

    TestScenario.assertPassed(report.checkResult(), "");
    assertThat(report.selectiveTouchedShare().orElseThrow()).isLessThanOrEqualTo(0.10);
  }

  @Test
  void aQueryGoesOnlyWhereAnAdvertisementMeetsIt() {
    List<Map<String, Value>> records =
        IntStream.range(0, 48).mapToObj(n -> Map.of("n", FieldValues.of(n))).toList();

    ScenarioResult report =
        new RoutingCostScenario(TopologySpec.of("content"), 1, records, List.of("n = 7", "n > 46"))
            .query();

    TestScenario.assertPassed(report.checkResult(), "");
    assertThat(report.touchedShare()).isLessThan(0.25);
  }

  @Test
  void withdrawingASubscriptionUncoversThoseBeneathIt() {
    TestScenario scenario = TestScenario.on("content").withPeers(2);
    SimPeer root = scenario.peersAt("root").get(0);
    SimPeer leaf = scenario.peersAt("below " + root.name()).get(0);
    SimSubscriber general = scenario.subscribe(leaf, everything().topic("t"));
    for (int i = 0; i < 3; i++) {
      scenario.subscribe(leaf, everything().topic("t.u").filter("n = " + i));
    }
    assertThat(root.placement().entries()).isOne();

    general.disconnect();
    scenario.pass(seconds(10));

    assertThat(root.placement().entries()).isEqualTo(3);
    assertThat(scenario.receipt(root, live().topic("t.u").field("n", 2)).getDelivered()).isOne();
    assertThat(scenario.cluster.traffic().touched(scenario.publish(root, live().topic("t")), leaf))
        .isFalse();
    scenario.end();
  }

  @Test
  void aMemberIsNotReadyBeforeWhatCoversItHasReachedTheRoot() {
    TestScenario scenario = TestScenario.on("content").withPeers(8);
    SimPeer root = scenario.peersAt("root").get(0);
    SimPeer leaf =
        scenario.peers(0, 8).stream()
            .filter(peer -> !peer.equals(root) && !parent(scenario, peer).equals(root))
            .findFirst()
            .orElseThrow();
    SimSubscriber member = scenario.cluster.newSubscriber("covered", everything().topic("t"));

    root.freeze().healAfter(millis(600));
    scenario.cluster.newSubscriber("covering", everything()).connect(parent(scenario, leaf));
    scenario.pass(millis(100));
    member.connect(leaf);
    scenario.pass(millis(400));
    assertThat(member.isReady()).isFalse();

    scenario.await("the member", member::isReady);
    assertThat(scenario.receipt(root, live().topic("t")).getDelivered()).isEqualTo(2);
    scenario.end();
  }

  @Test
  void fullPeersPassJoinersDownAndRepairKeepsTheLimit() {
    TestScenario scenario = TestScenario.on(CRAMPED).withListeners(100);
    assertThat(scenario.cluster.peers())
        .allMatch(peer -> peer.placement().neighbours().size() <= 4);

    scenario.peers(0, 30).forEach(SimPeer::crash);
    scenario.peers(30, 40).forEach(SimPeer::leave);
    scenario.settle();

    assertThat(scenario.cluster.peers())
        .allMatch(peer -> peer.placement().neighbours().size() <= 4);
    scenario.assertReaches(scenario.peer(50), 60);
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.REBUILDS)).isZero();
    scenario.end();
  }

  @Test
  @Tag("slow")
  void randomFaultsWithFewLinksAndTinySummaries() {
    for (long seed = 1; seed <= (Scope.isFull() ? 15 : 1); seed++) {
      TestScenario.assertPassed(
          RandomFaultScenario.run(CRAMPED, seed, OptionalInt.of(20)).checkResult(),
          "with seed " + seed);
    }
  }

  private static SimPeer parent(TestScenario scenario, SimPeer child) {
    return scenario.cluster.peers().stream()
        .filter(peer -> child.placement().positions().contains("below " + peer.name()))
        .findFirst()
        .orElseThrow();
  }
}

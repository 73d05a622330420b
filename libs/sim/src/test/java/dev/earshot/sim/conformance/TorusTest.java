package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the torus promises about its cost and its shape. */
class TorusTest {
  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void extentsTileTheSurfaceAfterChurn(int dimensions) {
    churn(dimensions, 1);
  }

  @Test
  @Tag("slow")
  void extentsTileTheSurfaceAfterAnyChurn() {
    for (int seed = 2; seed <= 21; seed++) {
      churn(1 + seed % 5, seed);
    }
  }

  @Test
  void aMessageLeavesOutExtentsThatCannotHoldItsAudience() {
    TestScenario scenario =
        TestScenario.on(new TopologySpec("torus", Map.of("filter-bits", "12"))).withPeers(32);
    for (int i = 0; i < 32; i++) {
      scenario.subscribe(scenario.peer(i), everything().attributes("a" + i, "b" + i));
    }

    PublishCall sent =
        scenario.publish(scenario.peer(20), live().audience("a7 & b7").withReceipt());

    assertThat(sent.response().getDelivered()).isOne();
    assertThat(scenario.peers(0, 32))
        .filteredOn(peer -> scenario.cluster.traffic().touched(sent, peer))
        .hasSizeLessThan(16);
    scenario.end();
  }

  @Test
  void aCohabitantSucceedsAManagerThatLeaves() {
    TestScenario scenario = TestScenario.on("torus").withPeers(16);
    for (int i = 1; i < 16; i++) {
      scenario.subscribe(scenario.peer(i), everything().attributes("a" + i % 14));
    }
    List<String> extents = scenario.peer(1).placement().positions();

    scenario.peer(1).leave();

    scenario.endWithProbe();
    assertThat(scenario.peer(15).placement().positions()).isEqualTo(extents);
  }

  @Test
  void anEarlyManagerIsRelievedOfItsGrants() {
    Map<String, String> sparse =
        Map.of("dimensions", "1", "filter-bits", "256", "hashes", "1", "shortcuts", "0");
    TestScenario scenario = TestScenario.on(new TopologySpec("torus", sparse)).withPeers(48);
    scenario.subscribe(scenario.peer(1), everything());
    for (int i = 2; i < 48; i++) {
      scenario.subscribe(scenario.peer(i), everything().attributes("a" + i));
    }
    scenario.pass(seconds(35));

    // At most 20 grants, 4 neighbours and a guardian, where each later peer was a ward at first.
    assertThat(scenario.peers(0, 48)).allMatch(peer -> peer.placement().neighbours().size() <= 25);
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.REBUILDS)).isZero();
    scenario.assertReaches(scenario.peer(0), 47);
    scenario.end();
  }

  /** Crashes, leaves and joins that overlap, with the founder among them. None needs a rebuild. */
  private static void churn(int dimensions, int seed) {
    Random random = new Random(seed);
    TopologySpec torus =
        new TopologySpec("torus", Map.of("dimensions", String.valueOf(dimensions)));
    TestScenario scenario = TestScenario.on(torus).withPeers(24);
    scenario.peers(0, 24).forEach(peer -> subscribe(scenario, peer, random));
    scenario.peer(0).crash();
    for (int step = 0; step < 24; step++) {
      List<SimPeer> serving = scenario.cluster.peers().stream().filter(SimPeer::isServing).toList();
      SimPeer peer = serving.get(random.nextInt(serving.size()));
      switch (random.nextInt(4)) {
        case 0 -> peer.crash();
        case 1 -> peer.leave();
        case 2 -> subscribe(scenario, peer, random);
        default -> subscribe(scenario, scenario.awaitJoin(scenario.cluster.startPeer()), random);
      }
      scenario.pass(millis(random.nextInt(300)));
    }
    scenario.pass(seconds(3));
    scenario.endWithProbe();

    assertTiled(scenario, dimensions);
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.REBUILDS))
        .as("rebuilds, seed %d", seed)
        .isZero();
  }

  private static void subscribe(TestScenario scenario, SimPeer peer, Random random) {
    scenario.subscribe(
        peer, everything().attributes("a" + random.nextInt(8), "b" + random.nextInt(3)));
  }

  /** No extent lies within another, and their volumes add up to the surface's. */
  private static void assertTiled(TestScenario scenario, int dimensions) {
    List<String> extents =
        scenario.cluster.peers().stream()
            .flatMap(peer -> peer.placement().positions().stream())
            .filter(position -> position.endsWith("*"))
            .map(position -> position.replace("*", ""))
            .sorted()
            .toList();
    BigInteger surface = BigInteger.ONE.shiftLeft(512);
    BigInteger volume = BigInteger.ZERO;
    for (int i = 0; i < extents.size(); i++) {
      volume = volume.add(surface.shiftRight(dimensions * extents.get(i).length()));
      if (i > 0) {
        assertThat(extents.get(i)).doesNotStartWith(extents.get(i - 1));
      }
    }
    assertThat(volume).isEqualTo(surface);
  }
}

package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.conformance.MultiringTest.awaitRest;
import static dev.earshot.sim.conformance.MultiringTest.ratio;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.sim.cluster.NetworkPartition;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.scenario.RandomFaultScenario;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** How a multiring gets past peers that fail or are congested, without being built again. */
class MultiringRepairTest {
  @Test
  void aBackupLinkReplacesANeighbourThatCrashesOrLeaves() {
    TestScenario scenario = TestScenario.on("multiring").withListeners(12);
    MultiringSnapshot map = MultiringSnapshot.of(scenario.cluster);
    SimPeer start = scenario.peer(0);
    map.from(0, start, 1).crash();
    map.from(0, start, -1).leave();
    // Too short for a repair by way of the hypercube's root, so only a backup link can do it.
    scenario.pass(millis(30));
    assertThat(start.isLinkedTo(map.from(0, start, 2))).isTrue();
    awaitRepair(scenario);
    assertThat(start.isLinkedTo(map.from(0, start, -2))).isTrue();
    scenario.assertReaches(start, 10);
    scenario.endWithoutRebuilding();
  }

  @Test
  void aRingCutInSeveralPlacesRejoinsInItsOldOrder() {
    TestScenario scenario = TestScenario.on(ratio(4)).withListeners(60);
    List<SimPeer> ring = awaitRest(scenario).ring(0);
    IntStream.range(0, 60).filter(i -> i % 15 < 2 + 3 * (i / 15)).forEach(i -> ring.get(i).crash());
    awaitRepair(scenario);
    assertThat(MultiringSnapshot.of(scenario.cluster).ring(0))
        .isEqualTo(ring.stream().filter(SimPeer::isUp).toList());
    scenario.assertReaches(scenario.cluster.peers().get(0), 34);
    scenario.endWithoutRebuilding();
  }

  @Test
  void theRingsOfAPartitionsHalvesMerge() {
    TestScenario scenario = TestScenario.on(ratio(4)).withListeners(30);
    scenario
        .cluster
        .partition(NetworkPartition.around(scenario.peers(0, 15)))
        .healAfter(seconds(15));
    scenario.pass(seconds(18));
    awaitRepair(scenario);
    scenario.assertReaches(scenario.peer(0), 30);
    scenario.endWithoutRebuilding();
  }

  @Test
  void backupLinksLeadPastCongestedNeighbours() {
    TestScenario scenario = TestScenario.on("multiring").withListeners(10);
    MultiringSnapshot map = awaitRest(scenario);
    SimPeer origin = scenario.peer(0);
    // Both neighbours take 400 ms over each message, and one comes every 300 ms.
    List.of(1, -1).forEach(steps -> map.from(0, origin, steps).limitBandwidth(100_000));
    SimPeer opposite = map.from(0, origin, 5);
    List<Boolean> arrivedInTime = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      PublishCall sent = origin.publish(live().topic("t" + i).bytes(40_000));
      scenario.pass(millis(300));
      arrivedInTime.add(scenario.cluster.traffic().touched(sent, opposite));
    }
    assertThat(arrivedInTime).startsWith(false).endsWith(true);
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.FLOODED)).isZero();
    scenario.endWithoutRebuilding();
  }

  @Test
  void wavesMissNobodyWhilePeersJoinAndSwapPlaces() {
    TestScenario scenario = TestScenario.on(ratio(3)).withListeners(8);
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(2), live().withReceipt(), millis(40), 400);
    for (int i = 1; i <= 40; i++) {
      SimPeer joiner = scenario.cluster.startPeerWithCapacity(10_000_000L * i * i);
      joiner.onJoin(
          () -> scenario.cluster.newSubscriber("on " + joiner, everything()).connect(joiner));
      scenario.pass(millis(300));
    }
    scenario.end();
    assertThat(sent).allMatch(call -> call.response().getComplete());
    assertThat(scenario.cluster.count(MetricsRecorder.Counter.FLOODED)).isZero();
  }

  @Test
  void peersThatJoinTogetherGetKeysOfTheirOwn() {
    TestScenario scenario = TestScenario.on("multiring").withPeers(2);
    IntStream.range(0, 30).forEach(i -> scenario.cluster.startPeer());
    scenario.settle();
    assertThat(scenario.cluster.peers())
        .map(peer -> peer.placement().positions().get(0).replaceFirst(",.*", ""))
        .doesNotHaveDuplicates();
    scenario.probe();
    scenario.endWithoutRebuilding();
  }

  @Test
  @Tag("slow")
  void randomFaultsAmongManyRings() {
    for (long seed = 1; seed <= (Scope.isFull() ? 5 : 1); seed++) {
      TestScenario.assertPassed(
          RandomFaultScenario.run(ratio(2), seed, OptionalInt.of(20)).checkResult(),
          "with seed " + seed);
    }
  }

  private static void awaitRepair(TestScenario scenario) {
    scenario.pass(millis(100));
    assertThat(
            scenario.cluster.passUntil(
                seconds(3),
                () -> scenario.cluster.peers().stream().noneMatch(SimPeer::isRepairing)))
        .as("repaired")
        .isTrue();
  }
}

package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.VirtualTime.millis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.scenario.CrashAndChurnScenario;
import dev.earshot.sim.scenario.ScenarioResult;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the hypercube promises about its cost and its shape. */
class HypercubeTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 17, 100, 300})
  @Tag("slow")
  void aBroadcastReachesEachPeerOnceInFewHops(int peers) {
    ScenarioResult report =
        CrashAndChurnScenario.run(CrashAndChurnScenario.Plan.of("hypercube", peers, 1));
    double log2 = Math.log(peers) / Math.log(2);

    TestScenario.assertPassed(report.checkResult(), "");
    assertThat(report.transmissionsPerMessage()).isEqualTo(peers - 1.0);
    assertThat(report.touchedShare()).isEqualTo(1);
    assertThat(report.maxHops()).isLessThanOrEqualTo((int) log2 + 4);
    assertThat(report.links().getMax()).isLessThanOrEqualTo((int) (2 * log2) + 1);
  }

  @Test
  void positionsTileTheCubeAfterChurn() {
    TestScenario scenario = TestScenario.on("hypercube").withPeers(60);
    scenario.peers(0, 15).forEach(SimPeer::crash);
    scenario.peers(15, 25).forEach(SimPeer::leave);
    scenario.peers(25, 28).forEach(SimPeer::vanish);
    IntStream.range(0, 20).forEach(i -> scenario.cluster.startPeer());
    scenario.endWithProbe();

    List<String> positions =
        scenario.cluster.peers().stream()
            .flatMap(it -> it.placement().positions().stream())
            .toList();
    int dimensions = positions.stream().mapToInt(String::length).max().orElseThrow();
    assertThat(positions).hasSize(52);
    for (int corner = 0; corner < 1 << dimensions; corner++) {
      int bits = corner;
      assertThat(positions).filteredOn(position -> covers(position, bits)).hasSize(1);
    }
  }

  @Test
  void peersThatOpenASpaceTogetherWaitForNoTimeout() {
    for (int seed = 0; seed < 40; seed++) {
      var cluster = new SimCluster(Scope.topologySpec("hypercube"), NodeSettings.DEFAULTS, seed);
      List<SimPeer> peers = IntStream.range(0, 3).mapToObj(i -> cluster.startPeer()).toList();

      cluster.pass(millis(900));

      assertThat(peers).as("seed %d", seed).allMatch(SimPeer::isServing);
    }
  }

  private static boolean covers(String position, int corner) {
    return IntStream.range(0, position.length())
        .allMatch(
            i -> position.charAt(i) == '*' || position.charAt(i) - '0' == ((corner >> i) & 1));
  }
}

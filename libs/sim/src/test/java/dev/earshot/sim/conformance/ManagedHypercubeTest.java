package dev.earshot.sim.conformance;

import static dev.earshot.overlay.host.MetricsRecorder.Counter.FLOODED;
import static dev.earshot.overlay.host.MetricsRecorder.Counter.REBUILDS;
import static dev.earshot.overlay.routing.managed.ManagedCubeSettings.TOPOLOGY;
import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.sim.cluster.InjectedFault;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.NetworkPartition;
import dev.earshot.sim.cluster.SimHypercubeManagerService;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import dev.earshot.sim.cluster.TrafficStats;
import dev.earshot.sim.scenario.RandomFaultScenario;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.PartId;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the managed hypercube promises about its cost, and about managers that fail. */
class ManagedHypercubeTest {
  private static final int PEERS = 24;

  @Retention(RetentionPolicy.RUNTIME)
  @ParameterizedTest(name = "{0} tree, {1} managers")
  @CsvSource({"full,1", "reduced,1", "full,3", "reduced,7"})
  @interface OnEveryLayout {}

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 17, 100})
  void theFullCubeReachesEachPeerOnce(int peers) {
    TestScenario scenario = TestScenario.on(tree("full")).withListeners(peers);

    scenario.peers(0, Math.min(peers, 20)).forEach(origin -> scenario.assertReaches(origin, peers));

    assertThat(scenario.cluster.traffic())
        .returns(0.0, TrafficStats::floodedShare)
        .returns(peers - 1.0, TrafficStats::transmissionsPerMessage);
    assertThat(scenario.cluster.traffic().maxHops())
        .isLessThanOrEqualTo(Integer.SIZE - Integer.numberOfLeadingZeros(peers));
    scenario.end();
  }

  @OnEveryLayout
  void trafficStaysOnTheCubeWhileTheManagersAreDead(String tree, int managers) {
    TestScenario scenario = scenario(tree, managers);
    Map<SimPeer, PeerTopologyReport> before = placements(scenario);
    long rebuilds = scenario.cluster.count(REBUILDS);
    long calls = scenario.cluster.managers().calls();

    stopManagers(scenario);
    scenario.keepPublishing(() -> scenario.peer(5), live(), seconds(1), 60);
    scenario.pass(seconds(60));
    scenario.subscribe(scenario.peer(3), everything());
    scenario.assertReaches(scenario.peer(0), PEERS + 1);

    assertThat(scenario.cluster.count(FLOODED)).isZero();
    assertThat(scenario.cluster.count(REBUILDS)).isEqualTo(rebuilds);
    assertThat(placements(scenario)).isEqualTo(before);
    int callsPerRound = managers == 1 ? 1 : 4;
    assertThat(scenario.cluster.managers().calls() - calls)
        .isLessThan(PEERS * callsPerRound * 60 / 4);
    scenario.end();
  }

  @OnEveryLayout
  void aRestartedManagerRebuildsItsTreeAndMovesNobody(String tree, int managers) {
    TestScenario scenario = scenario(tree, managers);
    scenario.peers(18, PEERS).forEach(SimPeer::crash);
    scenario.settle();
    Map<SimPeer, PeerTopologyReport> before = placements(scenario);

    stopManagers(scenario).forEach(InjectedFault::heal);
    assertThat(entries(scenario)).containsOnly(0L);
    scenario.keepPublishing(() -> scenario.peer(5), live(), millis(100), 70);
    scenario.pass(seconds(7));

    assertThat(lowestTier(entries(scenario))).isEqualTo(18);
    assertThat(placements(scenario)).isEqualTo(before);
    assertThat(scenario.cluster.count(FLOODED)).isZero();
    SimPeer joiner = scenario.awaitJoin(scenario.cluster.startPeer());
    scenario.subscribe(joiner, everything());
    scenario.assertReaches(scenario.peer(0), 19);
    scenario.end();
    assertNobodyMoved(before);
    assertThat(joiner.placement().neighbours()).isNotEmpty();
  }

  @OnEveryLayout
  void aCrashWithoutManagersFloodsQuietlyUntilTheyAreBack(String tree, int managers) {
    TestScenario scenario = scenario(tree, managers);
    Map<SimPeer, PeerTopologyReport> before = placements(scenario);
    List<InjectedFault> outages = stopManagers(scenario);
    long rebuilds = scenario.cluster.count(REBUILDS);
    long calls = scenario.cluster.managers().calls();

    scenario.peer(7).crash();
    scenario.pass(seconds(60));
    scenario.subscribe(scenario.peer(3), everything());
    scenario.assertReaches(scenario.peer(0), PEERS);

    assertThat(scenario.cluster.count(FLOODED)).isOne();
    scenario.receipt(scenario.peer(0), MessageTemplate.retained());
    assertThat(scenario.cluster.count(FLOODED)).isEqualTo(2);
    assertThat(scenario.cluster.count(REBUILDS)).isEqualTo(rebuilds);
    assertThat(scenario.cluster.managers().calls() - calls).isLessThan(PEERS * 60);
    outages.forEach(InjectedFault::heal);
    assertThat(scenario.time(() -> awaitSteering(scenario))).isLessThan(seconds(8));
    scenario.end();
    assertNobodyMoved(before);
  }

  @Test
  void aPartitionThatHealsNeedsNoManager() {
    TestScenario scenario = scenario("reduced", 1);
    Map<SimPeer, PeerTopologyReport> before = placements(scenario);
    stopManagers(scenario);

    scenario
        .cluster
        .partition(NetworkPartition.around(scenario.peers(0, 9)))
        .healAfter(seconds(10));
    scenario.pass(seconds(11));
    awaitSteering(scenario);

    assertThat(placements(scenario)).isEqualTo(before);
    scenario.endWithProbe();
  }

  @OnEveryLayout
  void halvesThatReportEachOtherEndUpWhereTheyWere(String tree, int managers) {
    TestScenario scenario = scenario(tree, managers);
    Map<SimPeer, PeerTopologyReport> before = placements(scenario);

    scenario
        .cluster
        .partition(NetworkPartition.around(scenario.peers(0, 9)))
        .healAfter(seconds(20));
    scenario.pass(seconds(20));
    scenario.endWithProbe();

    assertThat(placements(scenario)).isEqualTo(before);
  }

  @Test
  void aFalseReportLosesNothingAndHeals() {
    TestScenario scenario = scenario("full", 1);
    Map<SimPeer, PeerTopologyReport> before = placements(scenario);
    List<Peer> around = scenario.peer(0).placement().neighbours();
    PartId.Builder part =
        PartId.newBuilder()
            .setSpace(SpaceId.newBuilder().setName("default"))
            .setRegion(Region.getDefaultInstance());

    scenario
        .cluster
        .managers()
        .manager(0)
        .checkIn(
            CheckInRequest.newBuilder()
                .setPart(part)
                .setManagers(Fingerprint.of())
                .setPeer(around.get(0))
                .addUnreachable(scenario.peer(0).id())
                .build());
    assertThat(entries(scenario)).containsExactly(PEERS - 1L);
    scenario.keepPublishing(() -> scenario.peer(5), live(), millis(50), 200);
    scenario.pass(seconds(10));
    scenario.end();

    assertThat(placements(scenario)).isEqualTo(before);
    assertThat(scenario.listener(0).received()).hasSize(200);
  }

  @OnEveryLayout
  @Tag("slow")
  void joinersInACrowdAreFoundOnceTheyAreReady(String tree, int managers) {
    TestScenario scenario = scenario(tree, managers);
    List<SimSubscriber> late = new ArrayList<>();
    for (int i = 0; i < 30; i++) {
      SimSubscriber subscriber = scenario.cluster.newSubscriber("late" + i, everything());
      late.add(subscriber);
      scenario.cluster.after(
          millis(i),
          () -> {
            SimPeer joiner = scenario.cluster.startPeer();
            joiner.onJoin(() -> subscriber.connect(joiner));
          });
    }
    for (int origin = 0; origin < 4; origin++) {
      SimPeer peer = scenario.peer(5 * origin);
      scenario.keepPublishing(() -> peer, live(), millis(3), 60);
    }
    scenario.await("the joiners", () -> late.stream().allMatch(SimSubscriber::isReady));

    assertThat(scenario.peers(0, PEERS)).noneMatch(SimPeer::isRepairing);
    scenario.end();
  }

  @Test
  void onlyDelegatesReachTheManagerOfAReducedTreesRoot() {
    TestScenario scenario = scenario("reduced", 3);
    scenario.pass(seconds(30));

    List<Long> entries = entries(scenario);
    assertThat(entries.get(0)).as("four of each half").isEqualTo(8);
    assertThat(entries.subList(1, 3)).allMatch(half -> half >= 4);
    assertThat(lowestTier(entries)).isEqualTo(PEERS);
    scenario.endWithProbe();
  }

  @ParameterizedTest
  @ValueSource(strings = {"full", "reduced"})
  void managersCanBeAddedAndTakenAway(String tree) {
    TestScenario scenario = scenario(tree, 1);
    Map<SimPeer, PeerTopologyReport> before = placements(scenario);

    for (int managers : List.of(3, 7, 1)) {
      scenario.cluster.managers().scaleTo(managers);
      scenario.keepPublishing(() -> scenario.peer(5), live(), millis(500), 30);
      scenario.pass(seconds(15));

      assertThat(scenario.cluster.peers()).noneMatch(SimPeer::isRepairing);
      assertThat(placements(scenario)).isEqualTo(before);
      assertThat(lowestTier(entries(scenario))).isEqualTo(PEERS);
    }
    scenario.end();
  }

  @Test
  void replicasThatKnowNothingOfEachOtherLoseNothingAndCauseNoStorm() {
    TestScenario scenario = TestScenario.on(tree("full"));
    scenario.cluster.managers().scaleToUnlistedPair();
    scenario.withListeners(8).pass(seconds(60));
    scenario.assertReaches(scenario.peer(0), 8);

    assertThat(scenario.cluster.count(FLOODED)).isOne();
    assertThat(scenario.cluster.count(REBUILDS)).isLessThanOrEqualTo(3);
    scenario.cluster.managers().scaleTo(2);
    awaitSteering(scenario);
    scenario.end();
  }

  @Test
  @Tag("slow")
  void theReducedTreeOutlastsRandomFaults() {
    for (long seed = 1; seed <= 3; seed++) {
      TestScenario.assertPassed(
          RandomFaultScenario.run(tree("reduced"), seed, OptionalInt.empty()).checkResult(),
          "seed " + seed);
    }
  }

  private static TopologySpec tree(String tree) {
    return new TopologySpec(TOPOLOGY, Map.of("tree", tree));
  }

  private static TestScenario scenario(String tree, int managers) {
    TestScenario scenario = TestScenario.on(tree(tree));
    scenario.cluster.managers().scaleTo(managers);
    return scenario.withListeners(PEERS);
  }

  private static List<InjectedFault> stopManagers(TestScenario scenario) {
    SimHypercubeManagerService managers = scenario.cluster.managers();
    return IntStream.range(0, managers.count()).mapToObj(i -> managers.service(i).stop()).toList();
  }

  private static List<Long> entries(TestScenario scenario) {
    SimHypercubeManagerService managers = scenario.cluster.managers();
    return IntStream.range(0, managers.count())
        .mapToObj(i -> managers.manager(i).entries())
        .toList();
  }

  /** Of 1, 3 or 7 managers, the later half have a subtree each. */
  private static long lowestTier(List<Long> entries) {
    return entries.stream().skip(entries.size() / 2).mapToLong(Long::longValue).sum();
  }

  private static Map<SimPeer, PeerTopologyReport> placements(TestScenario scenario) {
    return scenario.cluster.peers().stream()
        .collect(Collectors.toMap(it -> it, SimPeer::placement));
  }

  private static void assertNobodyMoved(Map<SimPeer, PeerTopologyReport> before) {
    before.forEach(
        (peer, was) -> assertThat(peer.placement().positions()).isEqualTo(was.positions()));
  }

  private static void awaitSteering(TestScenario scenario) {
    scenario.await(
        "the repair", () -> scenario.cluster.peers().stream().noneMatch(SimPeer::isRepairing));
  }
}

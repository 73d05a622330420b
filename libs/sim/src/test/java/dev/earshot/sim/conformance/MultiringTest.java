package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.TrafficStats;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The shape that a multiring settles into, and what a broadcast then costs. */
class MultiringTest {
  /** A peer displaces another only if it is a quarter faster, and both speeds are measured ones. */
  private static final double TOLERANCE = 1.6;

  private static final long SLOWEST = 100_000;
  private static final long FASTEST = 4_000_000;

  private final Map<SimPeer, Long> bandwidths = new HashMap<>();

  /** The cost of one message. */
  private record Cost(
      double payloadsPerPeer, int mostHops, double outerPayloads, double outerFrames) {}

  @Test
  @Tag("slow")
  void ringsOfTheFastestFormAtTheRatio() {
    TestScenario scenario = withBandwidths(100, 5);
    assertRings(awaitRest(scenario), 5);
    scenario.probe();
    scenario.endUndisturbed();
  }

  @Test
  @Tag("slow")
  void nineHundredPeersCarryABroadcastCheaply() {
    int peers = 900;
    TestScenario scenario = withBandwidths(peers, 10);
    MultiringSnapshot map = awaitRest(scenario);
    double worst = assertRings(map, 10);

    Cost cost = costOfBroadcasts(scenario);
    System.out.printf(
        "%s by %d s, %.2f short of the fastest: %s%n",
        map.sizes(), scenario.cluster.now() / seconds(1), worst, cost);
    assertThat(cost.payloadsPerPeer()).isLessThanOrEqualTo(1.2);
    assertThat(cost.mostHops()).isLessThan(peers / 2 / 10);
    scenario.probe();
    scenario.endUndisturbed();
  }

  /** Returns by how much an inner member is outdone in its neighbourhood, at worst. */
  private double assertRings(MultiringSnapshot map, int g) {
    List<Integer> sizes = map.sizes();
    assertThat(sizes).hasSize(3);
    double worst = 1;
    for (int level = 1; level < 3; level++) {
      double expected = (double) sizes.get(level - 1) / g;
      assertThat((double) sizes.get(level)).isBetween(0.9 * expected - 0.3, 1.1 * expected + 0.3);
      for (SimPeer member : map.ring(level)) {
        int left = map.gap(level, map.from(level, member, -1));
        assertThat(map.gap(level, member)).isBetween(left - 1, left + 1);
        worst = Math.max(worst, shortfall(map, level, member));
      }
    }
    assertThat(worst).isLessThan(TOLERANCE);
    return worst;
  }

  @Test
  @Tag("slow")
  void aMemberThatSlowsDownIsReplacedUnderTraffic() {
    TestScenario scenario = withBandwidths(40, 4);
    scenario.peers(0, 40).forEach(peer -> scenario.subscribe(peer, everything()));
    SimPeer member = awaitRest(scenario).ring(2).get(0);
    limit(member, SLOWEST / 2);
    scenario.keepPublishing(() -> scenario.peer(7), live(), millis(100), 600);
    long took =
        scenario.time(
            () -> scenario.await("its fall", () -> member.placement().positions().size() == 1));
    System.out.printf("replaced after %d s%n", took / seconds(1));

    MultiringSnapshot map = awaitRest(scenario);
    assertThat(map.outerOnly()).contains(member);
    assertThat(map.ring(1)).allMatch(peer -> shortfall(map, 1, peer) < TOLERANCE);
    scenario.endUndisturbed();
  }

  @Test
  @Tag("slow")
  void aConfiguredCapacityOverridesTheMeasurement() {
    TestScenario scenario = withBandwidths(24, 4);
    SimPeer boaster = scenario.cluster.startPeerWithCapacity(10 * FASTEST);
    SimPeer modest = scenario.cluster.startPeerWithCapacity(1);
    limit(boaster, SLOWEST);
    limit(modest, 2 * FASTEST);
    scenario.settle();
    MultiringSnapshot map = awaitRest(scenario);
    assertThat(map.ring(map.rings().size() - 1)).contains(boaster);
    assertThat(map.outerOnly()).contains(modest);
    scenario.probe();
    scenario.endUndisturbed();
  }

  @Test
  void noiseMovesNobodyAndAnIdleRingIsQuiet() {
    TestScenario scenario = TestScenario.on(ratio(4)).withPeers(30);
    MultiringSnapshot map = awaitRest(scenario);
    RandomGenerator random = scenario.cluster.newRandom();
    List<SimPeer> all = map.ring(0);
    long before = sum(all, scenario.cluster.traffic()::framesSentBy);
    scenario.pass(seconds(60));
    long frames = sum(all, scenario.cluster.traffic()::framesSentBy) - before;
    // A measurement takes five round trips, once in ten seconds.
    assertThat(frames / 30.0 / 60).isLessThan(1.2);

    all.forEach(peer -> limit(peer, 1_000_000));
    scenario.pass(seconds(60));
    map = awaitRest(scenario);
    for (int i = 0; i < 30; i++) {
      all.forEach(peer -> limit(peer, random.nextLong(920_000, 1_080_000)));
      scenario.pass(seconds(4));
      assertThat(MultiringSnapshot.of(scenario.cluster)).isEqualTo(map);
    }
    scenario.probe();
    scenario.endUndisturbed();
  }

  @Test
  void linksChangeModeWhenTheOtherWayRoundBecomesTheQuicker() {
    TestScenario scenario = TestScenario.on("multiring").withListeners(10);
    SimPeer origin = scenario.peer(0);
    SimPeer slowed = awaitRest(scenario).from(0, origin, 1);
    TrafficStats traffic = scenario.cluster.traffic();
    MessageTemplate large = live().bytes(40_000).withReceipt();
    scenario.publish(origin, large, 20);

    limit(slowed, 500_000);
    long requestsBefore = traffic.requests();
    scenario.publish(origin, large, 20);
    assertThat(traffic.requests()).isGreaterThan(requestsBefore);

    long requests = traffic.requests();
    long payloads = sum(scenario.cluster.peers(), traffic::payloadsSentBy);
    long relayed = traffic.payloadsSentBy(slowed);
    scenario.publish(origin, large, 20);
    assertThat(traffic.requests() - requests).isLessThanOrEqualTo(2);
    assertThat(sum(scenario.cluster.peers(), traffic::payloadsSentBy) - payloads)
        .isLessThan(20 * 10);
    assertThat(traffic.payloadsSentBy(slowed) - relayed).isLessThanOrEqualTo(2);
    scenario.endUndisturbed();
  }

  @Test
  @Tag("slow")
  void anOuterPeersLoadDoesNotGrowWithTheSpace() {
    Cost few = costAmong(10);
    for (int peers : Scope.isFull() ? List.of(100, 1_000) : List.of(100)) {
      Cost many = costAmong(peers);
      // Among n peers, n - 1 need a copy. That share alone grows by a ninth from 10 peers on.
      assertThat(many.outerPayloads())
          .isLessThanOrEqualTo(Math.min(1, few.outerPayloads() * 10 / 9));
      assertThat(many.outerFrames()).isLessThanOrEqualTo(few.outerFrames() * 10 / 9);
    }
  }

  private static Cost costAmong(int peers) {
    TestScenario scenario = TestScenario.on("multiring").withPeers(peers);
    awaitRest(scenario);
    Cost cost = costOfBroadcasts(scenario);
    System.out.printf("%s: %s%n", MultiringSnapshot.of(scenario.cluster).sizes(), cost);
    assertThat(cost.payloadsPerPeer()).isLessThanOrEqualTo(1.2);
    scenario.endWithProbe();
    return cost;
  }

  static TopologySpec ratio(int g) {
    return new TopologySpec("multiring", Map.of("g", String.valueOf(g)));
  }

  /** Waits until no peer has moved for longer than former neighbours keep their links. */
  static MultiringSnapshot awaitRest(TestScenario scenario) {
    MultiringSnapshot map = MultiringSnapshot.of(scenario.cluster);
    for (int round = 0; round < 15; round++) {
      scenario.pass(seconds(20));
      MultiringSnapshot before = map;
      map = MultiringSnapshot.of(scenario.cluster);
      if (map.equals(before)) {
        return map;
      }
    }
    throw new AssertionError("the rings are still changing: " + map.sizes());
  }

  /** Every message has a publisher of its own. The first few let the links settle. */
  private static Cost costOfBroadcasts(TestScenario scenario) {
    TrafficStats traffic = scenario.cluster.traffic();
    List<SimPeer> all = scenario.cluster.peers();
    List<SimPeer> outer = MultiringSnapshot.of(scenario.cluster).outerOnly();
    broadcast(scenario, 20);
    long payloads = sum(all, traffic::payloadsSentBy);
    long outerPayloads = sum(outer, traffic::payloadsSentBy);
    long outerFrames = sum(outer, traffic::framesSentBy);
    List<PublishCall> sent = broadcast(scenario, 100);
    return new Cost(
        (sum(all, traffic::payloadsSentBy) - payloads) / 100.0 / all.size(),
        sent.stream().mapToInt(traffic::hops).max().orElseThrow(),
        (sum(outer, traffic::payloadsSentBy) - outerPayloads) / 100.0 / outer.size(),
        (sum(outer, traffic::framesSentBy) - outerFrames) / 100.0 / outer.size());
  }

  private static List<PublishCall> broadcast(TestScenario scenario, int count) {
    List<SimPeer> peers = scenario.cluster.peers();
    RandomGenerator random = scenario.cluster.newRandom();
    List<PublishCall> sent =
        scenario.keepPublishing(
            () -> peers.get(random.nextInt(peers.size())), live().withReceipt(), millis(50), count);
    scenario.pass(count * millis(50) + seconds(1));
    assertThat(sent).allMatch(call -> call.response().getComplete());
    return sent;
  }

  /** Gives the peers bandwidths that are spread evenly on a logarithmic scale. */
  private TestScenario withBandwidths(int peers, int g) {
    TestScenario scenario = TestScenario.on(ratio(g)).withPeers(peers);
    RandomGenerator random = scenario.cluster.newRandom();
    for (SimPeer peer : scenario.cluster.peers()) {
      limit(peer, (long) Math.exp(random.nextDouble(Math.log(SLOWEST), Math.log(FASTEST))));
    }
    // Until then, measurements from before the limits count.
    scenario.pass(seconds(50));
    return scenario;
  }

  private void limit(SimPeer peer, long bytesPerSecond) {
    bandwidths.put(peer, bytesPerSecond);
    peer.limitBandwidth(bytesPerSecond);
  }

  /** How many times faster than the member the fastest peer of its neighbourhood really is. */
  private double shortfall(MultiringSnapshot map, int level, SimPeer member) {
    ToLongFunction<SimPeer> bandwidth = peer -> bandwidths.getOrDefault(peer, 0L);
    return map.neighbourhood(level, member).stream().mapToLong(bandwidth).max().orElseThrow()
        / (double) bandwidth.applyAsLong(member);
  }

  private static long sum(List<SimPeer> peers, ToLongFunction<SimPeer> count) {
    return peers.stream().mapToLong(count).sum();
  }
}

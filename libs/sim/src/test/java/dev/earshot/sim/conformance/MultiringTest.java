package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.WireTap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;

/** The shape that a multiring settles into, and what a broadcast then costs. */
class MultiringTest {
  /** A challenger needs a quarter more, and both figures are measured ones. */
  private static final double TOLERANCE = 1.6;

  private static final long SLOWEST = 100_000;
  private static final long FASTEST = 4_000_000;

  private final Map<SimPeer, Long> bandwidths = new HashMap<>();

  /** For each message. */
  private record Cost(
      double payloadsPerPeer, int mostHops, double outerPayloads, double outerFrames) {}

  @Test
  void ringsOfTheFastestFormAtTheRatio() {
    Story story = withBandwidths(100, 5);
    assertRings(awaitRest(story), 5);
    story.endUndisturbed();
  }

  @Test
  void nineHundredPeersCarryABroadcastCheaply() {
    Scope.assumeFull("multiring");
    int peers = 900;
    Story story = withBandwidths(peers, 10);
    RingMap map = awaitRest(story);
    double worst = assertRings(map, 10);

    Cost cost = costOfBroadcasts(story);
    System.out.printf(
        "%s by %d s, %.2f short of the fastest: %s%n",
        map.sizes(), story.world.now() / seconds(1), worst, cost);
    assertThat(cost.payloadsPerPeer()).isLessThanOrEqualTo(1.2);
    assertThat(cost.mostHops()).isLessThan(peers / 2 / 10);
    story.endUndisturbed();
  }

  /** Returns by how much an inner member is outdone in its neighbourhood, at worst. */
  private double assertRings(RingMap map, int g) {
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
  void aMemberThatSlowsDownIsReplacedUnderTraffic() {
    Story story = withBandwidths(40, 4);
    story.peers(0, 40).forEach(peer -> story.subscribe(peer, everything()));
    SimPeer member = awaitRest(story).ring(2).get(0);
    limit(member, SLOWEST / 2);
    story.keepPublishing(() -> story.peer(7), live(), millis(100), 600);
    long took =
        story.time(() -> story.await("its fall", () -> member.placement().positions().size() == 1));
    System.out.printf("replaced after %d s%n", took / seconds(1));

    RingMap map = awaitRest(story);
    assertThat(map.outerOnly()).contains(member);
    assertThat(map.ring(1)).allMatch(peer -> shortfall(map, 1, peer) < TOLERANCE);
    story.endUndisturbed();
  }

  @Test
  void aConfiguredCapacityOverridesTheMeasurement() {
    Story story = withBandwidths(24, 4);
    SimPeer boaster = story.world.startPeerWithCapacity(10 * FASTEST);
    SimPeer modest = story.world.startPeerWithCapacity(1);
    limit(boaster, SLOWEST);
    limit(modest, 2 * FASTEST);
    story.settle();
    RingMap map = awaitRest(story);
    assertThat(map.ring(map.rings().size() - 1)).contains(boaster);
    assertThat(map.outerOnly()).contains(modest);
    story.endUndisturbed();
  }

  @Test
  void noiseMovesNobodyAndAnIdleRingIsQuiet() {
    Story story = Story.on(ratio(4)).withPeers(30);
    RingMap map = awaitRest(story);
    RandomGenerator random = story.world.newRandom();
    List<SimPeer> all = map.ring(0);
    long before = sum(all, story.world.wire()::framesSentBy);
    story.pass(seconds(60));
    long frames = sum(all, story.world.wire()::framesSentBy) - before;
    // A measurement takes five round trips, once in ten seconds.
    assertThat(frames / 30.0 / 60).isLessThan(1.2);

    all.forEach(peer -> limit(peer, 1_000_000));
    story.pass(seconds(60));
    map = awaitRest(story);
    for (int i = 0; i < 30; i++) {
      all.forEach(peer -> limit(peer, random.nextLong(920_000, 1_080_000)));
      story.pass(seconds(4));
      assertThat(RingMap.of(story.world)).isEqualTo(map);
    }
    story.endUndisturbed();
  }

  @Test
  void linksChangeModeWhenTheOtherWayRoundBecomesTheQuicker() {
    Story story = Story.on("multiring").withListeners(10);
    SimPeer origin = story.peer(0);
    SimPeer slowed = awaitRest(story).from(0, origin, 1);
    WireTap wire = story.world.wire();
    Post large = live().bytes(40_000).withReceipt();
    story.publish(origin, large, 20);

    limit(slowed, 500_000);
    long requestsBefore = wire.requests();
    story.publish(origin, large, 20);
    assertThat(wire.requests()).isGreaterThan(requestsBefore);

    long requests = wire.requests();
    long payloads = sum(story.world.peers(), wire::payloadsSentBy);
    long relayed = wire.payloadsSentBy(slowed);
    story.publish(origin, large, 20);
    assertThat(wire.requests() - requests).isLessThanOrEqualTo(2);
    assertThat(sum(story.world.peers(), wire::payloadsSentBy) - payloads).isLessThan(20 * 10);
    assertThat(wire.payloadsSentBy(slowed) - relayed).isLessThanOrEqualTo(2);
    story.endUndisturbed();
  }

  @Test
  void anOuterPeersLoadDoesNotGrowWithTheSpace() {
    Cost few = costAmong(10);
    for (int peers : Scope.isFull("multiring") ? List.of(100, 1_000) : List.of(100)) {
      Cost many = costAmong(peers);
      // Among n peers, n - 1 need a copy. That share alone grows by a ninth from 10 peers on.
      assertThat(many.outerPayloads())
          .isLessThanOrEqualTo(Math.min(1, few.outerPayloads() * 10 / 9));
      assertThat(many.outerFrames()).isLessThanOrEqualTo(few.outerFrames() * 10 / 9);
    }
  }

  private static Cost costAmong(int peers) {
    Story story = Story.on("multiring").withPeers(peers);
    awaitRest(story);
    Cost cost = costOfBroadcasts(story);
    System.out.printf("%s: %s%n", RingMap.of(story.world).sizes(), cost);
    assertThat(cost.payloadsPerPeer()).isLessThanOrEqualTo(1.2);
    return cost;
  }

  static TopologySpec ratio(int g) {
    return new TopologySpec("multiring", Map.of("g", String.valueOf(g)));
  }

  /** Until nobody has moved for longer than former neighbours stay tied. */
  static RingMap awaitRest(Story story) {
    RingMap map = RingMap.of(story.world);
    for (int round = 0; round < 15; round++) {
      story.pass(seconds(20));
      RingMap before = map;
      map = RingMap.of(story.world);
      if (map.equals(before)) {
        return map;
      }
    }
    throw new AssertionError("the rings are still changing: " + map.sizes());
  }

  /** Every message has a publisher of its own. The first few let the links settle. */
  private static Cost costOfBroadcasts(Story story) {
    WireTap wire = story.world.wire();
    List<SimPeer> all = story.world.peers();
    List<SimPeer> outer = RingMap.of(story.world).outerOnly();
    broadcast(story, 20);
    long payloads = sum(all, wire::payloadsSentBy);
    long outerPayloads = sum(outer, wire::payloadsSentBy);
    long outerFrames = sum(outer, wire::framesSentBy);
    List<Publication> sent = broadcast(story, 100);
    return new Cost(
        (sum(all, wire::payloadsSentBy) - payloads) / 100.0 / all.size(),
        sent.stream().mapToInt(wire::hops).max().orElseThrow(),
        (sum(outer, wire::payloadsSentBy) - outerPayloads) / 100.0 / outer.size(),
        (sum(outer, wire::framesSentBy) - outerFrames) / 100.0 / outer.size());
  }

  private static List<Publication> broadcast(Story story, int count) {
    List<SimPeer> peers = story.world.peers();
    RandomGenerator random = story.world.newRandom();
    List<Publication> sent =
        story.keepPublishing(
            () -> peers.get(random.nextInt(peers.size())), live().withReceipt(), millis(50), count);
    story.pass(count * millis(50) + seconds(1));
    assertThat(sent).allMatch(publication -> publication.response().getComplete());
    return sent;
  }

  /** Spread evenly over the logarithm. */
  private Story withBandwidths(int peers, int g) {
    Story story = Story.on(ratio(g)).withPeers(peers);
    RandomGenerator random = story.world.newRandom();
    for (SimPeer peer : story.world.peers()) {
      limit(peer, (long) Math.exp(random.nextDouble(Math.log(SLOWEST), Math.log(FASTEST))));
    }
    // Until then, measurements from before the limits count.
    story.pass(seconds(50));
    return story;
  }

  private void limit(SimPeer peer, long bytesPerSecond) {
    bandwidths.put(peer, bytesPerSecond);
    peer.limitBandwidth(bytesPerSecond);
  }

  /** How many times faster than the member the fastest peer of its neighbourhood really is. */
  private double shortfall(RingMap map, int level, SimPeer member) {
    ToLongFunction<SimPeer> bandwidth = peer -> bandwidths.getOrDefault(peer, 0L);
    return map.neighbourhood(level, member).stream().mapToLong(bandwidth).max().orElseThrow()
        / (double) bandwidth.applyAsLong(member);
  }

  private static long sum(List<SimPeer> peers, ToLongFunction<SimPeer> count) {
    return peers.stream().mapToLong(count).sum();
  }
}

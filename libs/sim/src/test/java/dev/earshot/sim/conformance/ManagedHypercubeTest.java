package dev.earshot.sim.conformance;

import static dev.earshot.overlay.host.Meter.Counter.FLOODED;
import static dev.earshot.overlay.host.Meter.Counter.REBUILDS;
import static dev.earshot.overlay.routing.managed.ManagedSettings.TOPOLOGY;
import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.sim.scenario.RandomFaults;
import dev.earshot.sim.world.Fault;
import dev.earshot.sim.world.Partition;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.SimManagers;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import dev.earshot.sim.world.WireTap;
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
    Story story = Story.on(tree("full")).withListeners(peers);

    story.peers(0, Math.min(peers, 20)).forEach(origin -> story.assertReaches(origin, peers));

    assertThat(story.world.wire())
        .returns(0.0, WireTap::floodedShare)
        .returns(peers - 1.0, WireTap::transmissionsPerMessage);
    assertThat(story.world.wire().maxHops())
        .isLessThanOrEqualTo(Integer.SIZE - Integer.numberOfLeadingZeros(peers));
    story.end();
  }

  @OnEveryLayout
  void trafficStaysOnTheCubeWhileTheManagersAreDead(String tree, int managers) {
    Story story = story(tree, managers);
    Map<SimPeer, PeerPlacement> before = placements(story);
    long rebuilds = story.world.count(REBUILDS);
    long calls = story.world.managers().calls();

    stopManagers(story);
    story.keepPublishing(() -> story.peer(5), live(), seconds(1), 60);
    story.pass(seconds(60));
    story.subscribe(story.peer(3), everything());
    story.assertReaches(story.peer(0), PEERS + 1);

    assertThat(story.world.count(FLOODED)).isZero();
    assertThat(story.world.count(REBUILDS)).isEqualTo(rebuilds);
    assertThat(placements(story)).isEqualTo(before);
    int callsPerRound = managers == 1 ? 1 : 4;
    assertThat(story.world.managers().calls() - calls).isLessThan(PEERS * callsPerRound * 60 / 4);
    story.end();
  }

  @OnEveryLayout
  void aRestartedManagerRebuildsItsTreeAndMovesNobody(String tree, int managers) {
    Story story = story(tree, managers);
    story.peers(18, PEERS).forEach(SimPeer::crash);
    story.settle();
    Map<SimPeer, PeerPlacement> before = placements(story);

    stopManagers(story).forEach(Fault::heal);
    assertThat(entries(story)).containsOnly(0L);
    story.keepPublishing(() -> story.peer(5), live(), millis(100), 70);
    story.pass(seconds(7));

    assertThat(lowestTier(entries(story))).isEqualTo(18);
    assertThat(placements(story)).isEqualTo(before);
    assertThat(story.world.count(FLOODED)).isZero();
    SimPeer joiner = story.awaitJoin(story.world.startPeer());
    story.subscribe(joiner, everything());
    story.assertReaches(story.peer(0), 19);
    story.end();
    assertNobodyMoved(before);
    assertThat(joiner.placement().neighbours()).isNotEmpty();
  }

  @OnEveryLayout
  void aCrashWithoutManagersFloodsQuietlyUntilTheyAreBack(String tree, int managers) {
    Story story = story(tree, managers);
    Map<SimPeer, PeerPlacement> before = placements(story);
    List<Fault> outages = stopManagers(story);
    long rebuilds = story.world.count(REBUILDS);
    long calls = story.world.managers().calls();

    story.peer(7).crash();
    story.pass(seconds(60));
    story.subscribe(story.peer(3), everything());
    story.assertReaches(story.peer(0), PEERS);

    assertThat(story.world.count(FLOODED)).isOne();
    story.receipt(story.peer(0), Post.retained());
    assertThat(story.world.count(FLOODED)).isEqualTo(2);
    assertThat(story.world.count(REBUILDS)).isEqualTo(rebuilds);
    assertThat(story.world.managers().calls() - calls).isLessThan(PEERS * 60);
    outages.forEach(Fault::heal);
    assertThat(story.time(() -> awaitSteering(story))).isLessThan(seconds(8));
    story.end();
    assertNobodyMoved(before);
  }

  @Test
  void aPartitionThatHealsNeedsNoManager() {
    Story story = story("reduced", 1);
    Map<SimPeer, PeerPlacement> before = placements(story);
    stopManagers(story);

    story.world.partition(Partition.around(story.peers(0, 9))).healAfter(seconds(10));
    story.pass(seconds(11));
    awaitSteering(story);

    assertThat(placements(story)).isEqualTo(before);
    story.end();
  }

  @OnEveryLayout
  void halvesThatReportEachOtherEndUpWhereTheyWere(String tree, int managers) {
    Story story = story(tree, managers);
    Map<SimPeer, PeerPlacement> before = placements(story);

    story.world.partition(Partition.around(story.peers(0, 9))).healAfter(seconds(20));
    story.pass(seconds(20));
    story.end();

    assertThat(placements(story)).isEqualTo(before);
  }

  @Test
  void aFalseReportLosesNothingAndHeals() {
    Story story = story("full", 1);
    Map<SimPeer, PeerPlacement> before = placements(story);
    List<Peer> around = story.peer(0).placement().neighbours();
    PartId.Builder part =
        PartId.newBuilder()
            .setSpace(SpaceId.newBuilder().setName("default"))
            .setRegion(Region.getDefaultInstance());

    story
        .world
        .managers()
        .manager(0)
        .checkIn(
            CheckInRequest.newBuilder()
                .setPart(part)
                .setManagers(Fingerprint.of())
                .setPeer(around.get(0))
                .addUnreachable(story.peer(0).id())
                .build());
    assertThat(entries(story)).containsExactly(PEERS - 1L);
    story.keepPublishing(() -> story.peer(5), live(), millis(50), 200);
    story.pass(seconds(10));
    story.end();

    assertThat(placements(story)).isEqualTo(before);
    assertThat(story.listener(0).received()).hasSize(200);
  }

  @OnEveryLayout
  void joinersInACrowdAreFoundOnceTheyAreReady(String tree, int managers) {
    Story story = story(tree, managers);
    List<Subscriber> late = new ArrayList<>();
    for (int i = 0; i < 30; i++) {
      Subscriber subscriber = story.world.newSubscriber("late" + i, everything());
      late.add(subscriber);
      story.world.after(
          millis(i),
          () -> {
            SimPeer joiner = story.world.startPeer();
            joiner.onJoin(() -> subscriber.connect(joiner));
          });
    }
    for (int origin = 0; origin < 4; origin++) {
      SimPeer peer = story.peer(5 * origin);
      story.keepPublishing(() -> peer, live(), millis(3), 60);
    }
    story.await("the joiners", () -> late.stream().allMatch(Subscriber::isReady));

    assertThat(story.peers(0, PEERS)).noneMatch(SimPeer::isRepairing);
    story.end();
  }

  @Test
  void onlyDelegatesReachTheManagerOfAReducedTreesRoot() {
    Story story = story("reduced", 3);
    story.pass(seconds(30));

    List<Long> entries = entries(story);
    assertThat(entries.get(0)).as("four of each half").isEqualTo(8);
    assertThat(entries.subList(1, 3)).allMatch(half -> half >= 4);
    assertThat(lowestTier(entries)).isEqualTo(PEERS);
    story.end();
  }

  @ParameterizedTest
  @ValueSource(strings = {"full", "reduced"})
  void managersCanBeAddedAndTakenAway(String tree) {
    Story story = story(tree, 1);
    Map<SimPeer, PeerPlacement> before = placements(story);

    for (int managers : List.of(3, 7, 1)) {
      story.world.managers().scaleTo(managers);
      story.keepPublishing(() -> story.peer(5), live(), millis(500), 30);
      story.pass(seconds(15));

      assertThat(story.world.peers()).noneMatch(SimPeer::isRepairing);
      assertThat(placements(story)).isEqualTo(before);
      assertThat(lowestTier(entries(story))).isEqualTo(PEERS);
    }
    story.end();
  }

  @Test
  void replicasThatKnowNothingOfEachOtherLoseNothingAndCauseNoStorm() {
    Story story = Story.on(tree("full"));
    story.world.managers().scaleToUnlistedPair();
    story.withListeners(8).pass(seconds(60));
    story.assertReaches(story.peer(0), 8);

    assertThat(story.world.count(FLOODED)).isOne();
    assertThat(story.world.count(REBUILDS)).isLessThanOrEqualTo(3);
    story.world.managers().scaleTo(2);
    awaitSteering(story);
    story.end();
  }

  @Test
  void theReducedTreeOutlastsRandomFaults() {
    for (long seed = 1; seed <= 3; seed++) {
      Story.assertPassed(
          RandomFaults.run(tree("reduced"), seed, OptionalInt.empty()).verdict(), "seed " + seed);
    }
  }

  private static TopologySpec tree(String tree) {
    return new TopologySpec(TOPOLOGY, Map.of("tree", tree));
  }

  private static Story story(String tree, int managers) {
    Story story = Story.on(tree(tree));
    story.world.managers().scaleTo(managers);
    return story.withListeners(PEERS);
  }

  private static List<Fault> stopManagers(Story story) {
    SimManagers managers = story.world.managers();
    return IntStream.range(0, managers.count()).mapToObj(i -> managers.service(i).stop()).toList();
  }

  private static List<Long> entries(Story story) {
    SimManagers managers = story.world.managers();
    return IntStream.range(0, managers.count())
        .mapToObj(i -> managers.manager(i).entries())
        .toList();
  }

  /** Of 1, 3 or 7 managers, the later half have a subtree each. */
  private static long lowestTier(List<Long> entries) {
    return entries.stream().skip(entries.size() / 2).mapToLong(Long::longValue).sum();
  }

  private static Map<SimPeer, PeerPlacement> placements(Story story) {
    return story.world.peers().stream().collect(Collectors.toMap(it -> it, SimPeer::placement));
  }

  private static void assertNobodyMoved(Map<SimPeer, PeerPlacement> before) {
    before.forEach(
        (peer, was) -> assertThat(peer.placement().positions()).isEqualTo(was.positions()));
  }

  private static void awaitSteering(Story story) {
    story.await("the repair", () -> story.world.peers().stream().noneMatch(SimPeer::isRepairing));
  }
}

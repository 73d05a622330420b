package dev.earshot.sim.conformance;

import static dev.earshot.sim.conformance.MultiringTest.awaitRest;
import static dev.earshot.sim.conformance.MultiringTest.ratio;
import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.Meter;
import dev.earshot.sim.scenario.RandomFaults;
import dev.earshot.sim.world.Partition;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** How a multiring gets past peers that fail or are congested, without being built again. */
class MultiringRepairTest {
  @Test
  void aBackupLinkReplacesANeighbourThatCrashesOrLeaves() {
    Story story = Story.on("multiring").withListeners(12);
    RingMap map = RingMap.of(story.world);
    SimPeer start = story.peer(0);
    map.from(0, start, 1).crash();
    map.from(0, start, -1).leave();
    // Less than it takes to notice, and then to ask the backbone's root.
    story.pass(millis(30));
    assertThat(start.isLinkedTo(map.from(0, start, 2))).isTrue();
    awaitRepair(story);
    assertThat(start.isLinkedTo(map.from(0, start, -2))).isTrue();
    story.assertReaches(start, 10);
    story.endWithoutRebuilding();
  }

  @Test
  void aRingCutInSeveralPlacesRejoinsInItsOldOrder() {
    Story story = Story.on(ratio(4)).withListeners(60);
    List<SimPeer> ring = awaitRest(story).ring(0);
    IntStream.range(0, 60).filter(i -> i % 15 < 2 + 3 * (i / 15)).forEach(i -> ring.get(i).crash());
    awaitRepair(story);
    assertThat(RingMap.of(story.world).ring(0))
        .isEqualTo(ring.stream().filter(SimPeer::isUp).toList());
    story.assertReaches(story.world.peers().get(0), 34);
    story.endWithoutRebuilding();
  }

  @Test
  void theRingsOfAPartitionsHalvesMerge() {
    Story story = Story.on(ratio(4)).withListeners(30);
    story.world.partition(Partition.around(story.peers(0, 15))).healAfter(seconds(15));
    story.pass(seconds(18));
    awaitRepair(story);
    story.assertReaches(story.peer(0), 30);
    story.endWithoutRebuilding();
  }

  @Test
  void backupLinksLeadPastCongestedNeighbours() {
    Story story = Story.on("multiring").withListeners(10);
    RingMap map = awaitRest(story);
    SimPeer origin = story.peer(0);
    // Both neighbours take 400 ms over each message, and one comes every 300 ms.
    List.of(1, -1).forEach(steps -> map.from(0, origin, steps).limitBandwidth(100_000));
    SimPeer opposite = map.from(0, origin, 5);
    List<Boolean> arrivedInTime = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      Publication sent = origin.publish(live().topic("t" + i).bytes(40_000));
      story.pass(millis(300));
      arrivedInTime.add(story.world.wire().touched(sent, opposite));
    }
    assertThat(arrivedInTime).startsWith(false).endsWith(true);
    assertThat(story.world.count(Meter.Counter.FLOODED)).isZero();
    story.endWithoutRebuilding();
  }

  @Test
  void wavesMissNobodyWhilePeersJoinAndSwapPlaces() {
    Story story = Story.on(ratio(3)).withListeners(8);
    List<Publication> sent =
        story.keepPublishing(() -> story.peer(2), live().withReceipt(), millis(40), 400);
    for (int i = 1; i <= 40; i++) {
      SimPeer joiner = story.world.startPeerWithCapacity(10_000_000L * i * i);
      joiner.onJoin(() -> story.world.newSubscriber("on " + joiner, everything()).connect(joiner));
      story.pass(millis(300));
    }
    story.end();
    assertThat(sent).allMatch(publication -> publication.response().getComplete());
    assertThat(story.world.count(Meter.Counter.FLOODED)).isZero();
  }

  @Test
  void peersThatJoinTogetherGetKeysOfTheirOwn() {
    Story story = Story.on("multiring").withPeers(2);
    IntStream.range(0, 30).forEach(i -> story.world.startPeer());
    story.settle();
    assertThat(story.world.peers())
        .map(peer -> peer.placement().positions().get(0).replaceFirst(",.*", ""))
        .doesNotHaveDuplicates();
    story.endWithoutRebuilding();
  }

  @Test
  void randomFaultsAmongManyRings() {
    for (long seed = 1; seed <= (Scope.isFull("multiring") ? 5 : 1); seed++) {
      Story.assertPassed(
          RandomFaults.run(ratio(2), seed, OptionalInt.of(20)).verdict(), "with seed " + seed);
    }
  }

  private static void awaitRepair(Story story) {
    story.pass(millis(100));
    assertThat(
            story.world.passUntil(
                seconds(3), () -> story.world.peers().stream().noneMatch(SimPeer::isRepairing)))
        .as("repaired")
        .isTrue();
  }
}

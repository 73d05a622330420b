package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.scenario.RandomFaults;
import dev.earshot.sim.world.Fault;
import dev.earshot.sim.world.Inquiry;
import dev.earshot.sim.world.Partition;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A change of topology. To the checker it is no incident, so it excuses no gap and no delay. */
class SwitchTest {
  private static final int PEERS = 12;

  /** Every kind of address at once, so that each topology has peers to leave out. */
  private static final Post FOR_THE_EVEN = live().topic("t0").audience("a0").field("n", 0);

  static Stream<Arguments> pairs() {
    return Topologies.names().stream()
        .flatMap(
            from ->
                Topologies.names().stream()
                    .filter(to -> !to.equals(from))
                    .map(to -> Arguments.of(from, to)));
  }

  @ParameterizedTest(name = "{0} to {1}")
  @MethodSource("pairs")
  void clientsNoticeNothing(String from, String to) {
    Story story = Story.on(from).withPeers(PEERS);
    List<Subscriber> subscribers = subscribeInHalves(story);
    story.advertise(story.peer(3), 0, 4, 8);
    List<Publication> sent =
        story.keepPublishing(() -> story.peer(1), FOR_THE_EVEN.withReceipt(), millis(8), 150);
    story.keepPublishing(() -> story.peer(4), Post.retained().topic("t1"), millis(80), 15);
    story.pass(millis(100));

    story.world.switchTo(TopologySpec.of(to));
    List<Inquiry> queries = new ArrayList<>();
    for (int i = 0; story.world.isSwitching(); i++) {
      queries.add(story.peer(i % PEERS).query("n < 2", ""));
      story.subscribe(story.peer(i % PEERS), everything().topic("new" + i).attributes("b" + i));
      Post forIt = live().topic("new" + i).audience("b" + i);
      assertThat(story.receipt(story.peer((i + 5) % PEERS), forIt).getDelivered()).isOne();
    }
    story.pass(seconds(2));

    assertThat(sent).allMatch(it -> it.response().getComplete());
    assertThat(sent).allMatch(it -> it.response().getDelivered() == PEERS / 2);
    assertThat(subscribers.get(6).received()).isEqualTo(Story.numbers(sent));
    assertThat(queries).isNotEmpty().allMatch(it -> it.summary().getAnswered() == 1);
    story.end();
  }

  @ParameterizedTest(name = "{0} to {1}")
  @MethodSource("pairs")
  void peersCrashInMidSwitch(String from, String to) {
    Story story = Story.on(from).withPeers(PEERS);
    List<Subscriber> subscribers = subscribeInHalves(story);
    List<Publication> sent =
        story.keepPublishing(() -> story.peer(1), FOR_THE_EVEN, millis(10), 120);
    story.keepPublishing(() -> story.peer(4), Post.retained().topic("t1"), millis(80), 15);
    story.pass(millis(100));

    story.world.switchTo(TopologySpec.of(to));
    for (int victim : List.of(0, 7, 10)) {
      story.pass(millis(15));
      assertThat(story.world.isSwitching()).isTrue();
      story.peer(victim).crash();
    }
    story.end();

    for (int survivor : List.of(2, 4, 6, 8)) {
      assertThat(subscribers.get(survivor).received()).isEqualTo(Story.numbers(sent));
    }
  }

  @Test
  void aCrashAtAnyMomentOfASwitchLosesNothing() {
    for (int moment = 0; moment < 400; moment += 25) {
      Story story = Story.on("content").withPeers(6);
      Subscriber subscriber = story.subscribe(story.peer(5), everything().attributes("a0"));
      List<Publication> sent =
          story.keepPublishing(() -> story.peer(4), FOR_THE_EVEN, millis(10), 60);
      story.world.switchTo(TopologySpec.of("torus"));
      story.pass(millis(moment));
      story.peer(moment % 4).crash();
      story.end();

      assertThat(subscriber.received()).isEqualTo(Story.numbers(sent));
    }
  }

  @Test
  void theOldTopologyCarriesTrafficWhileTheNewOneIsBuilt() {
    Story story = Story.on("content").withPeers(PEERS);
    subscribeInHalves(story);
    story.world.switchTo(TopologySpec.of("torus"));
    story.pass(millis(60));

    assertThat(story.receipt(story.peer(1), FOR_THE_EVEN).getDelivered()).isEqualTo(PEERS / 2);
    assertThat(story.world.isSwitching()).isTrue();
    assertThat(story.world.count(Meter.Counter.FLOODED)).isZero();
    story.end();
  }

  @OnEveryTopology
  void theOldTopologysLinksAreClosed(String topology) {
    Story story = Story.on(topology).withListeners(24);
    story.world.switchTo(TopologySpec.of(Topologies.DEFAULT));
    story.settle();
    story.pass(seconds(8));

    List<SimPeer> peers = story.world.peers();
    for (SimPeer peer : peers) {
      long onBackbone =
          peers.stream().filter(it -> it.isLinkedTo(peer) || peer.isLinkedTo(it)).count();
      assertThat(peer.watchedLinks()).isEqualTo(onBackbone);
    }
    story.end();
  }

  @Test
  void aChangeOfSettingsIsASwitchToo() {
    Story story = Story.on("torus").withListeners(8);
    List<String> before = story.peer(3).placement().positions();
    story.world.switchTo(new TopologySpec("torus", Map.of("dimensions", "4")));
    story.end();

    assertThat(story.peer(3).placement().positions()).isNotEmpty().isNotEqualTo(before);
  }

  @Test
  void theLastOfSeveralQuickChangesWins() {
    Story story = Story.on("content").withPeers(PEERS);
    Subscriber subscriber = subscribeInHalves(story).get(2);
    List<Publication> sent =
        story.keepPublishing(() -> story.peer(1), FOR_THE_EVEN, millis(10), 150);
    for (int round = 0; round < 3; round++) {
      for (String next : Topologies.names()) {
        story.world.switchTo(TopologySpec.of(next));
        story.pass(millis(70L * round));
      }
    }
    story.end();

    assertThat(subscriber.received()).isEqualTo(Story.numbers(sent));
  }

  @OnEveryTopology
  void aJoinerThatKnowsOnlyTheOldTopologyIsFoundOnceReady(String topology) {
    Story story = Story.on(Topologies.DEFAULT).withPeers(6);
    story.world.switchTo(TopologySpec.of(topology));
    story.settle();
    for (int i = 0; i < 8; i++) {
      SimPeer joiner = story.awaitJoin(story.world.startPeer());
      story.subscribe(joiner, everything().topic("t" + i).attributes("a" + i));
      Post forIt = live().topic("t" + i).audience("a" + i);

      assertThat(story.receipt(story.peer(i % 6), forIt).getDelivered()).isOne();
    }
    story.end();
  }

  @OnEveryTopology
  void aSwitchDuringAPartitionLosesNothing(String topology) {
    Story story = Story.on("content").withPeers(PEERS);
    Subscriber farSide = subscribeInHalves(story).get(10);
    Fault split = story.world.partition(Partition.around(story.peers(0, 5)));
    List<Publication> sent =
        story.keepPublishing(() -> story.peer(1), FOR_THE_EVEN, millis(500), 40);
    story.world.switchTo(TopologySpec.of(topology));
    story.pass(seconds(15));
    split.heal();
    story.pass(seconds(5));
    story.end();

    assertThat(farSide.received()).isEqualTo(Story.numbers(sent));
  }

  @Test
  void switchesAmongRandomFaultsKeepEveryPromise() {
    IntStream.rangeClosed(1, Boolean.getBoolean("earshot.long") ? 30 : 4)
        .forEach(
            seed -> {
              List<String> names = new ArrayList<>(Topologies.names());
              Collections.shuffle(names, new Random(seed));
              List<TopologySpec> circle = names.stream().map(TopologySpec::of).toList();
              TopologySpec first = circle.get(circle.size() - 1);
              Story.assertPassed(
                  RandomFaults.run(first, circle, seed, OptionalInt.empty()).verdict(),
                  "(earshot sim --faults --seed %d --topology %s --switch-to %s)"
                      .formatted(seed, first.name(), String.join(" --switch-to ", names)));
            });
  }

  private static List<Subscriber> subscribeInHalves(Story story) {
    return IntStream.range(0, PEERS)
        .mapToObj(
            i ->
                story.subscribe(
                    story.peer(i), everything().topic("t" + i % 2).attributes("a" + i % 2)))
        .toList();
  }
}

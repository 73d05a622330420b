package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import dev.earshot.v1.PublishResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What topic gossip promises about its cost and its shape. */
class TopicGossipTest {
  private static final String NAME = "topic-gossip";

  @Test
  void aPayloadReachesOnlyItsGroupAndThoseAbove() {
    List<String> patterns = List.of("a.b.c", "a.b", "a.*.x", "a.d", "e", "*.b");
    List<String> groups = List.of("a.b.c.", "a.b.", "a.", "a.d.", "e.", "");
    Story story = Story.on(NAME).withPeers(40);
    for (int i = 0; i < 36; i++) {
      story.subscribe(story.peer(i), everything().topic(patterns.get(i % 6)));
    }
    story.pass(seconds(3));

    for (String topic : List.of("a.b.c", "a.b.x", "a.d.y", "a", "e", "f", "")) {
      for (int origin : List.of(0, 3, 5, 39)) {
        List<SimPeer> expected =
            IntStream.range(0, 40)
                .filter(i -> i == origin || (i < 36 && (topic + ".").startsWith(groups.get(i % 6))))
                .mapToObj(story::peer)
                .toList();

        assertThat(touchedBy(story, story.peer(origin), topic)).as(topic).isEqualTo(expected);
      }
    }
    story.endUndisturbed();
  }

  @Test
  void groupsThatFormAndEmptyUnderTrafficMissNobody() {
    Story story = Story.on(NAME).withPeers(14);
    RandomGenerator random = story.world.newRandom();
    Supplier<SimPeer> anyPeer = () -> story.peer(random.nextInt(14));
    List<Subscriber> members = new ArrayList<>();
    for (int round = 0; round < 12; round++) {
      String deepest = "t" + round % 4 + ".a.b.c";
      Post post = live().topic(deepest).withReceipt();
      story.keepPublishing(anyPeer, post, millis(4), 25);
      for (int i = 0; i < 10; i++) {
        String topic = deepest.substring(0, 2 + 2 * random.nextInt(4));
        members.add(story.world.newSubscriber(round + "-" + i, everything().topic(topic)));
        members.get(members.size() - 1).connect(anyPeer.get());
        story.pass(millis(random.nextInt(8)));
      }
      story.await("the round's members", () -> members.stream().allMatch(Subscriber::isReady));
      assertThat(story.receipt(anyPeer.get(), post).getComplete()).isTrue();
      for (int i = 0; i < 7; i++) {
        members.remove(random.nextInt(members.size())).disconnect();
      }
      story.pass(seconds(2));
    }
    story.end();
    assertThat(story.world.count(Meter.Counter.REBUILDS)).isZero();
  }

  @Test
  void aQueryReachesEveryPeer() {
    Story story = Story.on(NAME).withPeers(8);
    story.peers(0, 4).forEach(peer -> story.subscribe(peer, everything().topic(peer.name())));
    story.peers(0, 8).forEach(peer -> story.advertise(peer, 0, 1, 0));

    assertThat(story.askEveryone(story.peer(2)).getAnswered()).isEqualTo(8);
    story.endUndisturbed();
  }

  @Test
  void digestsReachWhomGossipMisses() {
    Map<String, String> sparse = Map.of("b", "0", "c", "0", "g", "1", "repair@lossy", "false");
    Story story = Story.on(new TopologySpec(NAME, sparse)).withPeers(24);
    for (int i = 0; i < 24; i++) {
      story.subscribe(story.peer(i), everything().topic(i < 20 ? "lossy" : ""));
      story.subscribe(story.peer(i), everything().topic(i < 20 ? "safe" : "other"));
    }
    story.pass(seconds(5));

    assertThat(receipts(story, story.peer(0), "safe", 20))
        .allMatch(receipt -> receipt.getComplete() && receipt.getDelivered() == 24);
    story.end();
    // The checker knows no excuse for these losses, so they come after its verdict.
    assertThat(receipts(story, story.peer(0), "lossy", 20))
        .noneMatch(PublishResponse::getComplete)
        .anyMatch(receipt -> receipt.getDelivered() < 24)
        .anyMatch(receipt -> receipt.getDelivered() > 20);
  }

  @Test
  void theSupertopicTableWidensNarrowsAndOutlivesItsEntries() {
    Map<String, String> eager = Map.of("repair", "false", "g", "64", "a", "3", "c", "8", "b", "8");
    Story story = Story.on(new TopologySpec(NAME, eager)).withPeers(16);
    story.peers(0, 3).forEach(peer -> story.subscribe(peer, everything().topic("a.b.c")));
    story.subscribe(story.peer(3), everything());
    assertGossipReaches(story, 4);

    story.peers(4, 16).forEach(peer -> story.subscribe(peer, everything().topic("a")));
    assertGossipReaches(story, 16);

    story.peers(4, 15).forEach(SimPeer::crash);
    assertGossipReaches(story, 5);

    story.peer(15).crash();
    assertGossipReaches(story, 4);
  }

  @Test
  void aGroupOutlivesItsHeadsWithoutARebuild() {
    Story story = Story.on(NAME).withPeers(24);
    story.peers(1, 24).forEach(peer -> story.subscribe(peer, everything().topic("t")));

    for (int left = 22; left > 18; left--) {
      List<SimPeer> heads = story.peersAt(".t (head)");
      assertThat(heads).hasSize(1);
      heads.forEach(left % 2 == 0 ? SimPeer::crash : SimPeer::leave);
      story.pass(seconds(3));

      assertThat(story.world.peers()).noneMatch(SimPeer::isRepairing);
      assertThat(story.receipt(story.peer(0), live().topic("t")).getDelivered()).isEqualTo(left);
    }
    assertThat(story.world.count(Meter.Counter.REBUILDS)).isZero();
    story.end();
  }

  @Test
  void aPeerLeavesAGroupThatItNoLongerNeeds() {
    Story story = Story.on(NAME).withPeers(8);
    List<Subscriber> members =
        story.peers(1, 8).stream().map(it -> story.subscribe(it, everything().topic("t"))).toList();
    List<Publication> sent =
        story.keepPublishing(() -> story.peer(0), live().topic("t"), millis(100), 120);

    members.subList(2, 7).forEach(Subscriber::disconnect);
    story.pass(seconds(13));
    assertThat(members.get(1).received()).isEqualTo(Story.numbers(sent));
    assertThat(touchedBy(story, story.peer(0), "t")).isEqualTo(story.peers(0, 3));
    assertThat(story.world.count(Meter.Counter.FLOODED)).as("floods for leaves").isZero();

    members.get(0).disconnect();
    story.pass(seconds(75));
    assertThat(story.peersAt(".t (head)")).containsExactly(story.peer(2));
    // The publisher may still have the former head as its door, and learns better by using it.
    assertThat(story.receipt(story.peer(0), live().topic("t")).getDelivered()).isOne();
    assertThat(touchedBy(story, story.peer(0), "t")).containsExactly(story.peer(0), story.peer(2));
    story.end();
  }

  @Test
  void viewsShuffleWithinTheirBoundAndDisturbNothing() {
    Story story = Story.on(NAME).withListeners(30);
    story.pass(seconds(5));
    List<?> before = story.peers(0, 30).stream().map(it -> it.placement().neighbours()).toList();

    story.keepPublishing(() -> story.peer(0), live(), seconds(1), 60);
    story.pass(seconds(60));

    // One row of the table, and a view of at most 2 ln 30.
    assertThat(story.peers(0, 30))
        .allSatisfy(peer -> assertThat(peer.placement().entries() - 1).isBetween(4, 7));
    assertThat(story.peers(0, 30).stream().map(it -> it.placement().neighbours()).toList())
        .isNotEqualTo(before);
    story.endUndisturbed();
  }

  @Test
  void subscriptionsPastTheLimitsJoinAWiderGroup() {
    Scope.assumeFull(NAME);
    Story story = Story.on(NAME).withPeers(4);
    List<String> topics = new ArrayList<>();
    // The first peer meets its own limit, and the second fills the table.
    for (int i = 0; i < 550; i++) {
      topics.add(i + "x".repeat(1_000));
      story.subscribe(story.peer(i / 300), everything().topic(topics.get(i)));
    }

    assertThat(story.peer(0).placement().positions()).hasSize(257).contains(". (head)");
    assertThat(story.peer(1).placement().positions()).hasSizeBetween(200, 249).contains(".");
    assertThat(topics)
        .allMatch(topic -> story.receipt(story.peer(3), live().topic(topic)).getDelivered() == 1);
    story.endUndisturbed();
  }

  @Test
  void withRepairThePapersGroupsLoseNothingWhenHalfCrash() {
    Scope.assumeFull(NAME);
    Story story = Story.on(new TopologySpec(NAME, Map.of("b", "3", "c", "5"))).withPeers(1_110);
    for (int i = 0; i < 1_110; i++) {
      String topic = i < 1_000 ? "t1.t2" : i < 1_100 ? "t1" : "";
      story.world.newSubscriber("m" + i, everything().topic(topic)).connect(story.peer(i));
    }
    story.settle();
    assertThat(receipts(story, story.peer(0), "t1.t2", 3))
        .allMatch(receipt -> receipt.getComplete() && receipt.getDelivered() == 1_110);

    story.keepPublishing(() -> story.peer(0), live().topic("t1.t2"), millis(200), 10);
    story.pass(millis(205));
    IntStream.range(0, 555).forEach(i -> story.peer(2 * i + 1).crash());
    story.settle();

    assertThat(receipts(story, story.peer(0), "t1.t2", 3))
        .allMatch(receipt -> receipt.getComplete() && receipt.getDelivered() == 555);
    story.end();
  }

  private static void assertGossipReaches(Story story, int members) {
    story.pass(seconds(15));
    assertThat(story.receipt(story.peer(0), live().topic("a.b.c")))
        .returns(false, PublishResponse::getComplete)
        .returns((long) members, PublishResponse::getDelivered);
  }

  private static List<PublishResponse> receipts(
      Story story, SimPeer from, String topic, int count) {
    return Stream.generate(() -> story.receipt(from, live().topic(topic))).limit(count).toList();
  }

  private static List<SimPeer> touchedBy(Story story, SimPeer origin, String topic) {
    Publication sent = story.publish(origin, live().topic(topic).withReceipt());
    return story.peers(0, story.world.peers().size()).stream()
        .filter(peer -> story.world.wire().touched(sent, peer))
        .toList();
  }
}

package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.files.ChurnTrace;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.scenario.FilterTrial;
import dev.earshot.sim.scenario.RandomFaults;
import dev.earshot.sim.scenario.Report;
import dev.earshot.sim.scenario.Simulation;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import dev.earshot.sim.world.Values;
import dev.earshot.v1.Value;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the content tree promises about its cost and its shape. */
class ContentTest {
  private static final TopologySpec CRAMPED =
      new TopologySpec("content", Map.of("links", "4", "summary-bytes", "256"));

  @Test
  void aMessageForOneMemberTouchesOnlyTheWayThere() {
    Story story = Story.on("content").withPeers(64);
    for (int i = 0; i < 64; i++) {
      story.subscribe(
          story.peer(i), everything().topic("t" + i % 4).attributes("a" + i).filter("n = " + i));
    }

    for (Post post :
        List.of(
            live().topic("t1").audience("a41").field("n", 41),
            live().topic("t1").field("n", 41),
            live().topic("t1").audience("!a1 & !a5").field("n", 41))) {
      Publication sent = story.publish(story.peer(20), post.withReceipt());

      assertThat(sent.response().getDelivered()).isOne();
      assertThat(story.peers(0, 64))
          .filteredOn(peer -> story.world.wire().touched(sent, peer))
          .hasSizeLessThanOrEqualTo(13);
    }
    story.end();
  }

  @Test
  void narrowAudiencesTouchATenthOfAThousandPeersAtMost() {
    Scope.assumeFull("content");
    // Skewed, as real labels are: tag n is on about one member in n.
    Random random = new Random(1);
    List<List<String>> members =
        Stream.generate(
                () ->
                    IntStream.rangeClosed(2, 200)
                        .filter(n -> random.nextInt(n) == 0)
                        .mapToObj(n -> "t" + n)
                        .toList())
            .limit(1_000)
            .toList();
    List<String> audiences =
        IntStream.range(0, 30).mapToObj(i -> "t" + (40 + 5 * i) + " & !t" + (2 + i)).toList();

    Report report =
        Simulation.run(
            new Simulation.Plan(
                TopologySpec.of("content"), 1_000, 1, members, audiences, ChurnTrace.NONE, 0));

    Story.assertPassed(report.verdict(), "");
    assertThat(report.selectiveTouchedShare().orElseThrow()).isLessThanOrEqualTo(0.10);
  }

  @Test
  void aQueryGoesOnlyWhereAnAdvertisementMeetsIt() {
    List<Map<String, Value>> records =
        IntStream.range(0, 48).mapToObj(n -> Map.of("n", Values.of(n))).toList();

    Report report =
        new FilterTrial(TopologySpec.of("content"), 1, records, List.of("n = 7", "n > 46")).query();

    Story.assertPassed(report.verdict(), "");
    assertThat(report.touchedShare()).isLessThan(0.25);
  }

  @Test
  void withdrawingASubscriptionUncoversThoseBeneathIt() {
    Story story = Story.on("content").withPeers(2);
    SimPeer root = story.peersAt("root").get(0);
    SimPeer leaf = story.peersAt("below " + root.name()).get(0);
    Subscriber general = story.subscribe(leaf, everything().topic("t"));
    for (int i = 0; i < 3; i++) {
      story.subscribe(leaf, everything().topic("t.u").filter("n = " + i));
    }
    assertThat(root.placement().entries()).isOne();

    general.disconnect();
    story.pass(seconds(10));

    assertThat(root.placement().entries()).isEqualTo(3);
    assertThat(story.receipt(root, live().topic("t.u").field("n", 2)).getDelivered()).isOne();
    assertThat(story.world.wire().touched(story.publish(root, live().topic("t")), leaf)).isFalse();
    story.end();
  }

  @Test
  void aMemberIsNotReadyBeforeWhatCoversItHasReachedTheRoot() {
    Story story = Story.on("content").withPeers(8);
    SimPeer root = story.peersAt("root").get(0);
    SimPeer leaf =
        story.peers(0, 8).stream()
            .filter(peer -> !peer.equals(root) && !parent(story, peer).equals(root))
            .findFirst()
            .orElseThrow();
    Subscriber member = story.world.newSubscriber("covered", everything().topic("t"));

    root.freeze().healAfter(millis(600));
    story.world.newSubscriber("covering", everything()).connect(parent(story, leaf));
    story.pass(millis(100));
    member.connect(leaf);
    story.pass(millis(400));
    assertThat(member.isReady()).isFalse();

    story.await("the member", member::isReady);
    assertThat(story.receipt(root, live().topic("t")).getDelivered()).isEqualTo(2);
    story.end();
  }

  @Test
  void fullPeersPassJoinersDownAndRepairKeepsTheLimit() {
    Story story = Story.on(CRAMPED).withListeners(100);
    assertThat(story.world.peers()).allMatch(peer -> peer.placement().neighbours().size() <= 4);

    story.peers(0, 30).forEach(SimPeer::crash);
    story.peers(30, 40).forEach(SimPeer::leave);
    story.settle();

    assertThat(story.world.peers()).allMatch(peer -> peer.placement().neighbours().size() <= 4);
    story.assertReaches(story.peer(50), 60);
    assertThat(story.world.count(Meter.Counter.REBUILDS)).isZero();
    story.end();
  }

  @Test
  void randomFaultsWithFewLinksAndTinySummaries() {
    for (long seed = 1; seed <= (Scope.isFull("content") ? 15 : 1); seed++) {
      Story.assertPassed(
          RandomFaults.run(CRAMPED, seed, OptionalInt.of(20)).verdict(), "with seed " + seed);
    }
  }

  private static SimPeer parent(Story story, SimPeer child) {
    return story.world.peers().stream()
        .filter(peer -> child.placement().positions().contains("below " + peer.name()))
        .findFirst()
        .orElseThrow();
  }
}

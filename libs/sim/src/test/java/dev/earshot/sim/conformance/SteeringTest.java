package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.world.Partition;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The promises where a topology that leaves peers out could break them. */
class SteeringTest {
  @OnEveryTopology
  void orderHoldsWhereFiltersLeaveOutPredecessors(String topology) {
    Story story = Story.on(topology).withPeers(8);
    List<Subscriber> subscribers =
        IntStream.range(0, 8)
            .mapToObj(i -> story.subscribe(story.peer(i), everything().filter("n = " + i)))
            .toList();
    List<Publication> sent = new ArrayList<>();
    for (int i = 0; i < 400; i++) {
      sent.add(story.peer(3).publish(live().field("n", i % 8)));
      story.pass(millis(i % 2));
    }
    story.pass(millis(500));

    for (int i = 0; i < 8; i++) {
      int n = i;
      assertThat(subscribers.get(n).received())
          .isEqualTo(IntStream.range(0, 50).mapToObj(k -> sent.get(8 * k + n).number()).toList());
    }
    story.end();
  }

  @OnEveryTopology
  void aMemberThatChangesItsAttributesMissesNothingForBoth(String topology) {
    Story story = Story.on(topology).withPeers(12);
    Subscriber member = story.subscribe(story.peer(7), everything().attributes("on", "v0"));
    List<Publication> sent =
        story.keepPublishing(() -> story.peer(2), live().audience("on"), millis(4), 250);
    for (int version = 1; version <= 10; version++) {
      member.update(story.peer(version % 2 == 0 ? 7 : 4), List.of("on", "v" + version));
      story.await("the update", () -> !member.isUpdating());
      assertThat(story.receipt(story.peer(9), live().audience("!on")).getDelivered()).isZero();
    }
    story.pass(seconds(12));

    assertThat(member.received()).isEqualTo(Story.numbers(sent));
    assertThat(story.receipt(story.peer(9), live().audience("v10")).getDelivered()).isOne();
    story.end();
  }

  @OnEveryTopology
  void aMemberThatComesDuringAPartitionIsFoundFromTheOtherSide(String topology) {
    Story story = Story.on(topology).withPeers(10);
    story.world.partition(Partition.around(story.peers(0, 5))).healAfter(seconds(20));
    List<Subscriber> subscribers = new ArrayList<>();
    List<Publication> sent = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      subscribers.add(story.subscribe(story.peer(i), everything().topic("t" + i)));
      sent.add(story.peer(9 - i).publish(live().topic("t" + i)));
    }
    story.end();

    for (int i = 0; i < 10; i++) {
      assertThat(subscribers.get(i).received()).containsExactly(sent.get(i).number());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"managed-hypercube", "multiring"})
  void retainedMessagesTakeAStructureThatReachesEveryPeer(String topology) {
    Story story = Story.on(topology).withListeners(12);
    story.settle();
    List<Publication> sent = story.keepPublishing(() -> story.peer(3), Post.retained(), 0, 50);
    story.pass(millis(500));

    assertThat(story.listener(8).received()).isEqualTo(Story.numbers(sent));
    assertThat(story.world.wire().touchedShare()).isOne();
    assertThat(story.world.wire().floodedShare()).isZero();
    story.end();
  }

  @OnEveryTopology
  void aCrashIsRepairedWithinThreeSeconds(String topology) {
    Story story = Story.on(topology).withListeners(12);
    for (int victim : List.of(0, 5, 1)) {
      story.peer(victim).crash();
      story.pass(seconds(3));

      assertThat(story.world.peers()).noneMatch(SimPeer::isRepairing);
    }
    story.assertReaches(story.peer(7), 9);
    story.end();
  }

  @OnEveryTopology
  void joinsAndNewMembersNeedNoRepair(String topology) {
    Story story = Story.on(topology).withListeners(6);
    List<SimPeer> old = story.peers(0, 6);
    for (int i = 0; i < 12; i++) {
      Post post = live().topic("t" + i).audience("a" + i);
      story.subscribe(
          story.awaitJoin(story.world.startPeer()),
          everything().topic("t" + i).attributes("a" + i));

      assertThat(story.receipt(story.peer(i % 6), post).getDelivered()).isOne();
      assertThat(old).noneMatch(SimPeer::isRepairing);
    }
    story.end();
  }
}

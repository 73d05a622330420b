package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static dev.earshot.sim.world.Post.retained;
import static dev.earshot.v1.GapReason.GAP_REASON_LAPSED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.world.Fault;
import dev.earshot.sim.world.Partition;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.v1.PublishResponse;
import java.util.List;

/** Silence is not death: frozen peers and partitions. */
class SilenceTest {
  @OnEveryTopology
  void aFrozenPeerIsRoutedAroundWithinFiveSeconds(String topology) {
    Story story = Story.on(topology).withListeners(16);
    for (int frozen = 1; frozen < 16; frozen += 4) {
      story.peer(frozen).freeze();
      int message = story.peer(0).publish(live()).number();
      story.pass(seconds(5));

      assertThat(story.listeners(0, 16))
          .filteredOn(listener -> !listener.received().contains(message))
          .containsExactly(story.listener(frozen));
      story.settle();
    }
    story.end();
  }

  @OnEveryTopology
  void aPeerThatReturnsWithinGraceMissesNothing(String topology) {
    Story story = Story.on(topology).withListeners(8);
    story.peer(5).freeze().healAfter(seconds(24));
    List<Publication> sent =
        story.keepPublishing(() -> story.peer(0), live().withReceipt(), seconds(1), 30);
    story.pass(seconds(30));

    story.end();
    assertThat(sent.get(6).response())
        .returns(false, PublishResponse::getComplete)
        .returns(7L, PublishResponse::getDelivered);
    assertThat(sent.get(20).response().getComplete()).as("it waited for the return").isTrue();
    assertThat(story.listener(5).received()).isEqualTo(Story.numbers(sent));
    assertThat(story.listener(5).gaps()).isEmpty();
  }

  @OnEveryTopology
  void aPeerThatReturnsAfterGraceHasLapsed(String topology) {
    Story story = Story.on(topology).withListeners(8);
    Fault freeze = story.peer(5).freeze();
    story.pass(Story.GRACE + seconds(6));
    story.assertReaches(story.peer(0), 7);
    Publication kept = story.publish(story.peer(0), retained());

    freeze.heal();
    story.settle();

    assertThat(story.listener(5).gaps()).containsExactly(GAP_REASON_LAPSED);
    assertThat(story.listener(5).isReady()).isTrue();
    assertThat(story.listener(5).received()).contains(kept.number());
    assertThat(story.listeners(0, 5)).allMatch(it -> it.gaps().isEmpty());
    story.assertReaches(story.peer(0), 8);
    story.end();
  }

  @OnEveryTopology
  void aShortPartitionLosesNothing(String topology) {
    Story story = Story.on(topology).withListeners(10);
    List<SimPeer> side = story.peers(0, 4);
    for (Partition partition :
        List.of(Partition.around(side), Partition.muting(side), Partition.deafening(side))) {
      story.world.partition(partition);
      story.keepPublishing(() -> story.peer(0), live(), seconds(1), 20);
      story.keepPublishing(() -> story.peer(9), live(), seconds(1), 20);
      story.pass(seconds(20));
      story.settle();
    }

    story.end();
    assertThat(story.listeners(0, 10))
        .allMatch(it -> it.received().size() == 120 && it.gaps().isEmpty());
  }

  @OnEveryTopology
  void aPartitionOutlastsEveryTimerAndHeals(String topology) {
    Story story = Story.on(topology).withListeners(12);
    story.world.partition(Partition.around(story.peers(0, 5)).servicesWithTheRest());
    story.pass(seconds(900));
    story.assertReaches(story.peer(0), 5);
    story.subscribe(story.awaitJoin(story.world.startPeer()), everything());
    story.assertReaches(story.peer(11), 8);
    Publication kept = story.publish(story.peer(11), retained());

    story.settle();

    assertThat(story.listeners(0, 12))
        .allMatch(it -> it.gaps().contains(GAP_REASON_LAPSED) && it.isReady())
        .allMatch(it -> it.received().contains(kept.number()));
    story.assertReaches(story.peer(0), 13);
    story.assertReaches(story.peer(11), 13);
    story.end();
  }

  @OnEveryTopology
  void twoPeersThatCannotReachEachOtherHarmNobody(String topology) {
    Story story = Story.on(topology).withListeners(8);
    SimPeer one = story.peer(0);
    SimPeer other = story.peers(1, 8).stream().filter(one::isLinkedTo).findFirst().orElseThrow();
    story.advertise(other, 0, 5, 0);

    story.world.partition(Partition.between(one, other));
    story.pass(seconds(90));

    story.peers(0, 8).forEach(peer -> story.assertReaches(peer, 8));
    assertThat(story.askEveryone(one).getComplete()).isTrue();
    story.end();
    assertThat(story.listeners(0, 8)).allMatch(it -> it.gaps().isEmpty());
  }
}

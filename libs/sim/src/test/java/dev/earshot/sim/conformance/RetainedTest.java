package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static dev.earshot.sim.world.Post.retained;
import static dev.earshot.v1.GapReason.GAP_REASON_CACHE_UNAVAILABLE;
import static dev.earshot.v1.GapReason.GAP_REASON_CURSOR_EXPIRED;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.History;
import dev.earshot.sim.world.Fault;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.Service;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import java.util.ArrayList;
import java.util.List;

/** Retained messages, cursors and replay. */
class RetainedTest {
  @OnEveryTopology
  void everyPeerRestartsInTurnUnderNumberedTraffic(String topology) {
    Story story = Story.on(topology).withListeners(6);
    List<SimPeer> peers = new ArrayList<>(story.peers(0, 6));
    List<SimPeer> publishers = new ArrayList<>(peers.subList(5, 6));
    List<Publication> sent =
        story.keepPublishing(() -> publishers.get(0), retained(), millis(10), 900);

    for (int i = 0; i < 6; i++) {
      story.pass(seconds(1));
      SimPeer old = peers.get(i);
      publishers.set(0, peers.get((i + 1) % 6));
      if (i % 2 == 0) {
        old.crash();
      } else {
        old.leave();
      }
      story.await(old + " to exit", old::isDead);
      peers.set(i, story.awaitJoin(story.world.startPeerAtAddressOf(old)));
      story.connect(story.listener(i), peers.get(i));
    }
    story.pass(seconds(9));

    story.end();
    List<Integer> acknowledged =
        Story.numbers(sent.stream().filter(Publication::isAcknowledged).toList());
    assertThat(acknowledged).hasSizeGreaterThan(880);
    for (Subscriber listener : story.listeners(0, 6)) {
      assertThat(listener.received()).containsAll(acknowledged).doesNotHaveDuplicates();
    }
  }

  @OnEveryTopology
  void aSubscriberResumesAgainAndAgainWhilePublishingGoesOn(String topology) {
    Story story = Story.on(topology).withPeers(6);
    Subscriber nomad = story.subscribe(story.peer(0), everything().topic("wanted"));
    Post wanted = retained().topic("wanted");
    List<Publication> sent = story.keepPublishing(() -> story.peer(1), wanted, millis(2), 500);
    List<Publication> also = story.keepPublishing(() -> story.peer(2), wanted, millis(3), 300);
    story.keepPublishing(() -> story.peer(3), retained().topic("other"), millis(3), 300);
    story.keepPublishing(() -> story.peer(3), live().topic("wanted"), millis(1), 900);

    for (int move = 1; sent.size() < 450; move++) {
      nomad.disconnectAfter(1 + move % 7);
      story.await("the hang-up", () -> !nomad.isConnected());
      story.pass(millis(move % 3 * 10L));
      story.connect(nomad, story.peer(move % 6));
    }
    story.pass(seconds(1));

    story.end();
    assertThat(nomad.received()).containsAll(Story.numbers(sent)).containsAll(Story.numbers(also));
  }

  @OnEveryTopology
  void aMessageArrivesThoughItsOriginDiesAfterTheCommit(String topology) {
    Story story = Story.on(topology).withListeners(5);
    Publication publication = story.peer(4).publish(retained());
    List<History.Entry> history = story.world.history().entries();
    story.await(
        "the commit", () -> history.get(history.size() - 1).fact() instanceof Fact.Committed);

    story.peer(4).crash();

    story.end();
    assertThat(publication.isOver()).isFalse();
    assertThat(story.listeners(0, 4))
        .allMatch(it -> it.received().equals(List.of(publication.number())));
  }

  @OnEveryTopology
  void aMessageArrivesThoughBothPeersDie(String topology) {
    Story story = Story.on(topology).withListeners(4);
    story.peer(3).crash();
    Publication publication = story.publish(story.peer(0), retained());
    story.peer(0).crash();

    story.connect(story.listener(3), story.peer(1));

    story.end();
    assertThat(story.listener(3).received()).containsExactly(publication.number());
    assertThat(story.listener(3).gaps()).containsExactly(GAP_REASON_RECONNECTED);
  }

  @OnEveryTopology
  void aLostReplyFromTheCacheCanBeRetriedUnderTheSameId(String topology) {
    Story story = Story.on(topology).withListeners(4);
    Fault outage = story.world.cache().suffer(Service.Outage.LOSING_REPLIES);
    Publication first = story.publish(story.peer(0), retained().id("once"));
    assertThat(first.refusal().reason()).contains("sync-cache");
    outage.heal();

    assertThat(story.receipt(story.peer(1), retained().id("once")).getDuplicate()).isTrue();

    story.end();
    assertThat(story.listener(3).received()).containsExactly(first.number());
  }

  @OnEveryTopology
  void withTheCacheDownAPeerReplaysFromItsOwnMemory(String topology) {
    Story story = Story.on(topology).withListeners(4);
    story.listener(3).disconnect();
    List<Integer> sent = story.publish(story.peer(0), retained(), 10);
    story.pass(seconds(1));
    story.world.cache().stop();

    story.connect(story.listener(3), story.peer(2));
    story.pass(seconds(2));

    assertThat(story.listener(3).received()).isEqualTo(sent);
    story.end();
  }

  @OnEveryTopology
  void withTheCacheDownANewPeerReplaysFromItsNeighboursMemory(String topology) {
    Story story = Story.on(topology).withListeners(4);
    story.listener(3).disconnect();
    List<Integer> sent = story.publish(story.peer(0), retained(), 10);
    story.pass(seconds(1));
    story.world.cache().stop();

    story.connect(story.listener(3), story.awaitJoin(story.world.startPeer()));
    story.pass(seconds(5));

    assertThat(story.listener(3).received()).isEqualTo(sent);
    story.end();
  }

  @OnEveryTopology
  void whenNoMemoryHasItReplayReportsAGapAndWaitsForTheCache(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(4);
    story.listener(3).disconnect();
    List<Integer> sent = story.publish(story.peer(0), retained().bytes(64 << 10), 40);
    story.pass(seconds(1));
    story.world.cache().stop();

    story.connect(story.listener(3), story.peer(2));
    story.pass(seconds(5));
    assertThat(story.listener(3).gaps()).contains(GAP_REASON_CACHE_UNAVAILABLE);

    story.end();
    assertThat(story.listener(3).received()).isEqualTo(sent);
  }

  @OnEveryTopology
  void aCursorOlderThanTheLogGetsAGap(String topology) {
    Story story = Story.on(topology).withListeners(3);
    story.listener(2).disconnect();
    story.publish(story.peer(0), retained().retainFor(seconds(10)), 3);
    story.pass(seconds(20));
    Publication kept = story.publish(story.peer(0), retained());

    story.connect(story.listener(2), story.peer(1));
    Subscriber newcomer = story.subscribe(story.peer(1), everything().fromEarliest());

    story.end();
    assertThat(story.listener(2).gaps()).contains(GAP_REASON_CURSOR_EXPIRED);
    assertThat(story.listener(2).received()).containsExactly(kept.number());
    assertThat(newcomer.received()).containsExactly(kept.number());
    assertThat(newcomer.gaps()).isEmpty();
  }

  @OnEveryTopology
  void aMessageWaitsForItsTimeEvenIfItsOriginDies(String topology) {
    Story story = Story.on(topology).withListeners(4);
    Post later = retained().validFrom(story.world.now() + seconds(20)).ttl(seconds(30));
    Publication postponed = story.publish(story.peer(0), later);
    Publication prompt = story.publish(story.peer(0), retained().withReceipt());
    story.peer(0).crash();

    story.pass(seconds(19));
    assertThat(story.listener(3).received()).containsExactly(prompt.number());
    story.pass(seconds(3));
    assertThat(story.listener(3).received()).containsExactly(prompt.number(), postponed.number());
    story.end();
  }

  @OnEveryTopology
  void aMessageThatIsValidSoonAndBrieflyReachesEveryPeer(String topology) {
    Story story = Story.on(topology).withListeners(8);

    Post brief = retained().validFrom(story.world.now() + millis(200)).ttl(millis(300));
    int sent = story.publish(story.peer(0), brief).number();

    story.end();
    assertThat(story.listeners(0, 8)).allMatch(it -> it.received().equals(List.of(sent)));
  }

  @OnEveryTopology
  void aReplacedLogGivesAGapAndIsThenFollowedFromItsStart(String topology) {
    Story story = Story.on(topology).withListeners(3);
    List<Integer> sent = new ArrayList<>(story.publish(story.peer(0), retained().withReceipt(), 5));
    story.listener(2).disconnect();

    story.world.wipeCache();
    sent.addAll(story.publish(story.peer(0), retained(), 3));
    story.connect(story.listener(2), story.peer(1));
    story.settle();

    assertThat(story.listeners(0, 3))
        .allMatch(
            it -> it.received().equals(sent) && it.gaps().contains(GAP_REASON_CURSOR_EXPIRED));
  }
}

package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static dev.earshot.sim.world.Post.retained;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.world.Interest;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import java.util.List;

/** The promises on an overlay that nothing disturbs. */
class DeliveryTest {
  @OnEveryTopology
  void topicAudienceAndFilterMustAllAgree(String topology) {
    Story story = Story.on(topology).withPeers(6);
    Interest selected = everything().topic("orders.*").attributes("gpu").filter("size >= 10");
    Subscriber twin = story.subscribe(story.peer(1), selected);
    Subscriber otherTwin = story.subscribe(story.peer(1), selected);
    List<Subscriber> others =
        List.of(
            story.subscribe(story.peer(2), selected.topic("alerts")),
            story.subscribe(story.peer(3), selected.exact()),
            story.subscribe(story.peer(4), selected.attributes("gpu", "canary")),
            story.subscribe(story.peer(5), selected.filter("size > 10")));

    Post post = live().topic("orders.eu.paid").audience("gpu & !canary").field("size", 10);
    assertThat(story.receipt(story.peer(0), post).getDelivered()).isEqualTo(2);

    story.end();
    assertThat(twin.received()).hasSize(1).isEqualTo(otherTwin.received());
    assertThat(others).allMatch(other -> other.received().isEmpty());
  }

  @OnEveryTopology
  void readyMeansReady(String topology) {
    Story story = Story.on(topology).withPeers(16);
    for (int i = 0; i < 200; i++) {
      Interest interest = everything().topic("t" + i).attributes("a" + i);
      Subscriber subscriber = story.subscribe(story.peer(i % 16), interest);
      Post post = (i % 2 == 0 ? live() : retained()).topic("t" + i).audience("a" + i);
      Publication publication = story.publish(story.peer(i * 7 % 13), post.withReceipt());
      story.pass(millis(1));
      assertThat(subscriber.received()).containsExactly(publication.number());
    }
    story.end();
  }

  @OnEveryTopology
  void readyMeansReadyOnAPeerThatHasJustJoined(String topology) {
    Story story = Story.on(topology).withPeers(4);
    for (int i = 1; i <= 30; i++) {
      story.subscribe(story.awaitJoin(story.world.startPeer()), everything());
      story.assertReaches(story.peer(i % 4), i);
    }
    story.end();
  }

  @OnEveryTopology
  void messagesKeepTheirOrderWhileLinksReset(String topology) {
    Story story = Story.on(topology).withListeners(8);
    List<Publication> sent = story.keepPublishing(() -> story.peer(0), live(), millis(1), 300);
    for (int i = 0; i < 28; i++) {
      story.pass(millis(10));
      story.world.resetLink(story.peer(i % 8), story.peer((i + 1 + i / 8) % 8));
    }
    story.end();
    assertThat(story.listeners(0, 8)).allMatch(it -> it.received().equals(Story.numbers(sent)));
  }

  @OnEveryTopology
  void aCallersIdDeliversOnce(String topology) {
    Story story = Story.on(topology).withListeners(4);
    Publication live = story.publish(story.peer(0), live().id("order-1"));
    story.pass(seconds(100));
    Publication kept = story.publish(story.peer(0), retained().id("order-2"));

    assertThat(story.receipt(story.peer(0), live().id("order-1")).getDuplicate()).isTrue();
    assertThat(story.receipt(story.peer(3), retained().id("order-2")).getDuplicate()).isTrue();
    story.end();
    assertThat(story.listener(2).received()).containsExactly(live.number(), kept.number());
  }

  @OnEveryTopology
  void anUpdateThroughAnyPeerChangesWhoIsSelected(String topology) {
    Story story = Story.on(topology).withPeers(5);
    Subscriber member = story.subscribe(story.peer(4), everything().attributes("blue"));

    member.update(story.peer(1), List.of("green"));
    story.await("the update", () -> !member.isUpdating());

    assertThat(story.receipt(story.peer(2), live().audience("blue")).getDelivered()).isZero();
    assertThat(story.receipt(story.peer(2), live().audience("green")).getDelivered()).isOne();
    story.end();
  }

  @OnEveryTopology
  void validityDoesNotDependOnClocksAgreeing(String topology) {
    Story story = Story.on(topology).withListeners(12);
    for (SimPeer peer : story.peers(0, 12)) {
      assertThat(story.receipt(peer, live().ttl(seconds(5))).getDelivered()).isEqualTo(12);
      assertThat(story.receipt(peer, retained().ttl(seconds(5))).getDelivered()).isEqualTo(12);
    }
    story.end();
  }

  @OnEveryTopology
  void validityRunsOnWhileAPeerIsFrozenOrAClientStalls(String topology) {
    Story story = Story.on(topology).withListeners(8);
    story.peer(6).freeze().healAfter(seconds(7));
    story.listener(7).stall().healAfter(seconds(7));
    List<Post> posts = List.of(live().ttl(seconds(5)), retained().ttl(seconds(5)));

    posts.forEach(story.peer(0)::publish);
    story.pass(seconds(6));
    List<Integer> fresh = Story.numbers(posts.stream().map(story.peer(0)::publish).toList());

    story.end();
    assertThat(story.listener(6).received()).containsExactlyInAnyOrderElementsOf(fresh);
    assertThat(story.listener(7).received()).containsExactlyInAnyOrderElementsOf(fresh);
  }

  @OnEveryTopology
  void liveMessagesAndQueriesNeedNoService(String topology) {
    Story story = Story.on(topology).withListeners(8);
    story.world.bootstrap().stop();
    story.world.cache().stop();
    story.pass(seconds(120));

    story.subscribe(story.peer(3), everything());
    story.advertise(story.peer(5), 0, 4, 0);
    story.assertReaches(story.peer(0), 9);
    assertThat(story.query(story.peer(1), "n >= 1", "").records()).hasSize(3);

    Publication refused = story.peer(2).publish(retained());
    story.pass(millis(200));
    assertThat(refused.refusal().reason()).contains("sync-cache");

    story.peer(7).crash();
    story.assertReaches(story.peer(0), 8);
    story.end();
  }
}

package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static java.util.Collections.nCopies;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.Subscriber;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A batch's like messages travel as one parcel, and are delivered as if they had not. */
class BundleTest {
  @OnEveryTopology
  void onlyThoseWhoAskGetThemUnopened(String topology) {
    Story story = Story.on(topology).withListeners(4);
    Subscriber inBulk = story.subscribe(story.peer(3), everything().inBundles());

    List<Integer> sent = Story.numbers(story.peer(0).publishAll(nCopies(100, live())));

    story.end();
    assertThat(inBulk.received()).isEqualTo(sent);
    assertThat(inBulk.bundles()).isOne();
    assertThat(story.listeners(0, 4)).allMatch(each -> each.received().equals(sent));
  }

  @OnEveryTopology
  void aFilterJudgesEachMessage(String topology) {
    Story story = Story.on(topology).withPeers(4);
    Subscriber picky = story.subscribe(story.peer(3), everything().inBundles().filter("n >= 7"));
    List<Post> posts = IntStream.range(0, 10).mapToObj(n -> live().field("n", n)).toList();

    List<Integer> sent = Story.numbers(story.peer(0).publishAll(posts));

    story.end();
    assertThat(picky.received()).isEqualTo(sent.subList(7, 10));
  }

  @OnEveryTopology
  void eachMessageKeepsItsOwnTerms(String topology) {
    Story story = Story.on(topology).withPeers(2);
    Subscriber late = story.subscribe(story.peer(1), everything().inBundles().topic("a"));
    late.stall().healAfter(seconds(3));
    Post plain = live().topic("a");

    List<Integer> sent =
        Story.numbers(
            story
                .peer(0)
                .publishAll(
                    List.of(
                        plain,
                        plain.topic("b"),
                        plain,
                        plain.audience("gpu"),
                        plain,
                        plain.ttl(seconds(1)),
                        plain,
                        plain.priority(9))));
    story.pass(seconds(4));

    story.end();
    assertThat(late.received())
        .containsExactly(sent.get(7), sent.get(0), sent.get(2), sent.get(4), sent.get(6));
  }

  @OnEveryTopology
  void aRepeatedIdIsLeftOut(String topology) {
    Story story = Story.on(topology).withListeners(2);
    Publication earlier = story.publish(story.peer(0), live().id("a"));

    List<Publication> batch =
        story
            .peer(0)
            .publishAll(List.of("b", "c", "a", "b", "d", "d").stream().map(live()::id).toList());

    story.end();
    assertThat(batch)
        .extracting(each -> each.response().getDuplicate())
        .containsExactly(false, false, true, true, false, true);
    assertThat(story.listener(1).received())
        .isEqualTo(Story.numbers(List.of(earlier, batch.get(0), batch.get(1), batch.get(4))));
  }

  @OnEveryTopology
  void aStallCostsOnlyTheSubscriberThatDrops(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withPeers(3);
    Subscriber blocking = story.subscribe(story.peer(1), everything().blocking());
    Subscriber dropping = story.subscribe(story.peer(2), everything().inBundles());
    blocking.stall().healAfter(seconds(5));
    dropping.stall();

    List<Integer> sent = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      List<Publication> batch = story.peer(0).publishAll(nCopies(100, live().bytes(600)));
      story.await("the batch to be accepted", batch.get(99)::isOver);
      sent.addAll(Story.numbers(batch));
    }
    story.pass(seconds(8));

    story.end();
    assertThat(blocking.received()).isEqualTo(sent);
    assertThat(blocking.gaps()).isEmpty();
    assertThat(sent).endsWith(dropping.received().toArray(Integer[]::new));
    assertThat(dropping.gaps()).containsExactly(GAP_REASON_OVERFLOW);
  }
}

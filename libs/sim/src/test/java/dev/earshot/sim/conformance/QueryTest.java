package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.world.Inquiry;
import dev.earshot.sim.world.Responder;
import dev.earshot.v1.QuerySummary;
import java.util.List;
import java.util.stream.IntStream;

/** Queries know when everyone has answered, and say who has not. */
class QueryTest {
  private static List<Responder> fiveAdvertisers(Story story) {
    return IntStream.range(0, 5)
        .mapToObj(i -> story.advertise(story.peer(i + 1), 10 * i, 10, 0, i < 2 ? "eu" : "us"))
        .toList();
  }

  @OnEveryTopology
  void onlyThoseWhoCouldHoldARecordAreAsked(String topology) {
    Story story = Story.on(topology).withPeers(8);
    fiveAdvertisers(story);
    long start = story.world.now();

    Inquiry inquiry = story.query(story.peer(0), "n >= 15 and n < 35", "us");

    assertThat(story.world.now() - start)
        .as("it ends once all have answered")
        .isLessThan(seconds(1));
    assertThat(inquiry.records()).hasSize(15);
    assertThat(inquiry.summary())
        .isEqualTo(QuerySummary.newBuilder().setAsked(2).setAnswered(2).setComplete(true).build());
    story.end();
  }

  @OnEveryTopology
  void aFrozenAdvertiserIsNamedAsMissing(String topology) {
    Story story = Story.on(topology).withPeers(8);
    Responder fifth = fiveAdvertisers(story).get(4);
    fifth.stall();

    Inquiry inquiry = story.query(story.peer(0), "", "");

    assertThat(inquiry.records()).hasSize(40);
    assertThat(inquiry.summary())
        .isEqualTo(
            QuerySummary.newBuilder().setAsked(5).setAnswered(4).addMissing(fifth.name()).build());
    story.end();
  }

  @OnEveryTopology
  void aFrozenPeerIsNamedAsUnreachable(String topology) {
    Story story = Story.on(topology).withPeers(8);
    fiveAdvertisers(story);
    story.peer(5).freeze();

    Inquiry inquiry = story.query(story.peer(0), "", "");

    assertThat(inquiry.records()).hasSize(40);
    assertThat(inquiry.summary())
        .returns(4L, QuerySummary::getAnswered)
        .returns(false, QuerySummary::getComplete);
    assertThat(inquiry.summary().getUnreachableList()).containsExactly(story.peer(5).name());
    story.end();
  }

  @OnEveryTopology
  void largeAnswersArriveWholeWhileLinksReset(String topology) {
    Story story = Story.on(topology).withPeers(4);
    story.advertise(story.peer(1), 0, 150, 128 << 10);
    story.advertise(story.peer(2), 150, 150, 128 << 10);
    story.world.after(millis(40), () -> story.world.resetLink(story.peer(0), story.peer(1)));
    story.world.after(millis(90), () -> story.world.resetLink(story.peer(0), story.peer(2)));

    Inquiry inquiry = story.query(story.peer(0), "", "");

    assertThat(inquiry.summary().getComplete()).isTrue();
    assertThat(inquiry.records()).hasSize(300).allMatch(it -> it.getPayload().size() == 128 << 10);
    story.end();
  }

  @OnEveryTopology
  void anAskerWhoStopsReadingDoesNotSilenceTheAdvertiser(String topology) {
    Story story = Story.on(topology).withPeers(3);
    story.advertise(story.peer(1), 0, 150, 128 << 10);
    story.peer(0).query("", "").stall();
    story.pass(millis(500));

    Inquiry other = story.query(story.peer(2), "n = 7", "");

    assertThat(other.records()).hasSize(1);
    assertThat(other.summary().getComplete()).isTrue();
  }
}

package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.Meter;
import dev.earshot.sim.world.Inquiry;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A query with a hop limit stays near its peer, says so, and disturbs nothing else. */
class HopLimitTest {
  private static final int PEERS = 12;

  @OnEveryTopology
  void eachHopReachesMoreUntilTheQueryIsComplete(String topology) {
    Story story = withAdvertisers(Story.on(topology).withPeers(PEERS));
    List<Long> asked = new ArrayList<>();

    for (int hops = 0; !asked.contains((long) PEERS) && hops < PEERS; hops++) {
      long forwarded = story.world.count(Meter.Counter.FORWARDED);
      QuerySummary summary = askPromptly(story, hops);

      asked.add(summary.getAsked());
      assertThat(summary.getAnswered()).isEqualTo(summary.getAsked());
      assertThat(summary.getComplete()).isEqualTo(summary.getAsked() == PEERS);
      assertThat(summary.getLimited()).isNotEqualTo(summary.getComplete());
      assertThat(story.world.count(Meter.Counter.FORWARDED) - forwarded)
          .as("transmissions")
          .isEqualTo(summary.getAsked() - 1);
    }

    assertThat(asked).startsWith(1L).endsWith((long) PEERS).isSorted().doesNotHaveDuplicates();
    assertThat(asked).hasSizeGreaterThan(2);
    story.end();
  }

  @Test
  void aPeerAloneLeavesNobodyOut() {
    Story story = Story.on("hypercube").withPeers(1);
    story.advertise(story.peer(0), 0, 1, 0);

    assertThat(askPromptly(story, 0))
        .isEqualTo(QuerySummary.newBuilder().setAsked(1).setAnswered(1).setComplete(true).build());
  }

  @OnEveryTopology
  void aPeerInDoubtIsNamedIfItIsWithinTheLimitAndNotWaitedFor(String topology) {
    Story story = withAdvertisers(Story.on(topology).withPeers(PEERS));
    story.peer(5).freeze();
    story.pass(seconds(6));

    QuerySummary wide = askPromptly(story, PEERS);
    QuerySummary narrow = askPromptly(story, 0);

    assertThat(wide)
        .isEqualTo(
            QuerySummary.newBuilder()
                .setAsked(PEERS - 1)
                .setAnswered(PEERS - 1)
                .addUnreachable(story.peer(5).name())
                .build());
    assertThat(narrow)
        .isEqualTo(QuerySummary.newBuilder().setAsked(1).setAnswered(1).setLimited(true).build());
    story.end();
  }

  @OnEveryTopology
  void aBrokenWaveIsSentAgainAndNobodyAnswersTwice(String topology) {
    Story story = withAdvertisers(Story.on(topology).withPeers(PEERS));
    Inquiry inquiry = story.peer(0).query(within(PEERS));
    story.peer(7).crash();

    story.await("the query to end", inquiry::isOver);

    assertThat(inquiry.records()).hasSize(PEERS - 1).doesNotHaveDuplicates();
    assertThat(inquiry.summary().getComplete()).isTrue();
    story.end();
  }

  /** The outbox holds messages for a frozen peer, gives some up, and must tell that peer alone. */
  @OnEveryTopology
  void cutShortWavesNeitherHideALossNorLookLikeOne(String topology) {
    Story story = Story.on(topology, Story.SMALL_BUFFERS).withListeners(8);
    SimPeer origin = story.peer(0);
    story.peer(7).freeze();
    for (int i = 0; i < 300; i++) {
      int hops = i % 2;
      story.world.after(i * millis(40), () -> origin.query(within(hops)));
    }

    List<Integer> sent = story.publish(origin, Story.LARGE, 60);
    story.pass(seconds(12));

    story.end();
    assertThat(story.listener(7).gaps()).containsOnly(GAP_REASON_OVERFLOW);
    assertThat(story.listeners(0, 7))
        .allMatch(it -> it.received().equals(sent) && it.gaps().isEmpty());
  }

  private static Story withAdvertisers(Story story) {
    for (int i = 0; i < PEERS; i++) {
      story.advertise(story.peer(i), i, 1, 0);
    }
    return story;
  }

  private static QuerySummary askPromptly(Story story, int maxHops) {
    Inquiry inquiry = story.peer(0).query(within(maxHops));
    assertThat(story.time(() -> story.await("the query to end", inquiry::isOver)))
        .isLessThan(seconds(1));
    assertThat(inquiry.records()).hasSize((int) inquiry.summary().getAnswered());
    return inquiry.summary();
  }

  private static QueryRequest within(int maxHops) {
    return QueryRequest.newBuilder().setMaxHops(maxHops).build();
  }
}

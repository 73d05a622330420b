package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.sim.cluster.QueryCall;
import dev.earshot.sim.cluster.SimPeer;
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
    TestScenario scenario = withAdvertisers(TestScenario.on(topology).withPeers(PEERS));
    List<Long> asked = new ArrayList<>();

    for (int hops = 0; !asked.contains((long) PEERS) && hops < PEERS; hops++) {
      long forwarded = scenario.cluster.count(MetricsRecorder.Counter.FORWARDED);
      QuerySummary summary = askPromptly(scenario, hops);

      asked.add(summary.getAsked());
      assertThat(summary.getAnswered()).isEqualTo(summary.getAsked());
      assertThat(summary.getComplete()).isEqualTo(summary.getAsked() == PEERS);
      assertThat(summary.getLimited()).isNotEqualTo(summary.getComplete());
      assertThat(scenario.cluster.count(MetricsRecorder.Counter.FORWARDED) - forwarded)
          .as("transmissions")
          .isEqualTo(summary.getAsked() - 1);
    }

    assertThat(asked).startsWith(1L).endsWith((long) PEERS).isSorted().doesNotHaveDuplicates();
    assertThat(asked).hasSizeGreaterThan(2);
    scenario.end();
  }

  @Test
  void aPeerAloneLeavesNobodyOut() {
    TestScenario scenario = TestScenario.on("hypercube").withPeers(1);
    scenario.advertise(scenario.peer(0), 0, 1, 0);

    assertThat(askPromptly(scenario, 0))
        .isEqualTo(QuerySummary.newBuilder().setAsked(1).setAnswered(1).setComplete(true).build());
    scenario.end();
  }

  @OnEveryTopology
  void aPeerInDoubtIsNamedIfItIsWithinTheLimitAndNotWaitedFor(String topology) {
    TestScenario scenario = withAdvertisers(TestScenario.on(topology).withPeers(PEERS));
    scenario.peer(5).freeze();
    scenario.pass(seconds(6));

    QuerySummary wide = askPromptly(scenario, PEERS);
    QuerySummary narrow = askPromptly(scenario, 0);

    assertThat(wide)
        .isEqualTo(
            QuerySummary.newBuilder()
                .setAsked(PEERS - 1)
                .setAnswered(PEERS - 1)
                .addUnreachable(scenario.peer(5).name())
                .build());
    assertThat(narrow)
        .isEqualTo(QuerySummary.newBuilder().setAsked(1).setAnswered(1).setLimited(true).build());
    scenario.settle();
    scenario.askEveryone(scenario.peer(0));
    scenario.end();
  }

  @OnEveryTopology
  void aBrokenWaveIsSentAgainAndNobodyAnswersTwice(String topology) {
    TestScenario scenario = withAdvertisers(TestScenario.on(topology).withPeers(PEERS));
    QueryCall query = scenario.peer(0).query(within(PEERS));
    scenario.peer(7).crash();

    scenario.await("the query to end", query::isOver);

    assertThat(query.records()).hasSize(PEERS - 1).doesNotHaveDuplicates();
    assertThat(query.summary().getComplete()).isTrue();
    scenario.end();
  }

  /** The outbox holds messages for a frozen peer, gives some up, and must tell that peer alone. */
  @OnEveryTopology
  void cutShortWavesNeitherHideALossNorLookLikeOne(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withListeners(8);
    SimPeer origin = scenario.peer(0);
    scenario.peer(7).freeze();
    for (int i = 0; i < 300; i++) {
      int hops = i % 2;
      scenario.cluster.after(i * millis(40), () -> origin.query(within(hops)));
    }

    List<Integer> sent = scenario.publish(origin, TestScenario.LARGE, 60);
    scenario.pass(seconds(12));

    scenario.end();
    assertThat(scenario.listener(7).gaps()).containsOnly(GAP_REASON_OVERFLOW);
    assertThat(scenario.listeners(0, 7))
        .allMatch(it -> it.received().equals(sent) && it.gaps().isEmpty());
  }

  private static TestScenario withAdvertisers(TestScenario scenario) {
    for (int i = 0; i < PEERS; i++) {
      scenario.advertise(scenario.peer(i), i, 1, 0);
    }
    return scenario;
  }

  private static QuerySummary askPromptly(TestScenario scenario, int maxHops) {
    QueryCall query = scenario.peer(0).query(within(maxHops));
    assertThat(scenario.time(() -> scenario.await("the query to end", query::isOver)))
        .isLessThan(seconds(1));
    assertThat(query.records()).hasSize((int) query.summary().getAnswered());
    return query.summary();
  }

  private static QueryRequest within(int maxHops) {
    return QueryRequest.newBuilder().setMaxHops(maxHops).build();
  }
}

package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.QueryCall;
import dev.earshot.sim.cluster.SimAdvertiser;
import dev.earshot.v1.QuerySummary;
import java.util.List;
import java.util.stream.IntStream;

/** Queries know when everyone has answered, and say who has not. */
class QueryTest {
  private static List<SimAdvertiser> fiveAdvertisers(TestScenario scenario) {
    return IntStream.range(0, 5)
        .mapToObj(i -> scenario.advertise(scenario.peer(i + 1), 10 * i, 10, 0, i < 2 ? "eu" : "us"))
        .toList();
  }

  @OnEveryTopology
  void onlyThoseWhoCouldHoldARecordAreAsked(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(8);
    fiveAdvertisers(scenario);
    long start = scenario.cluster.now();

    QueryCall query = scenario.query(scenario.peer(0), "n >= 15 and n < 35", "us");

    assertThat(scenario.cluster.now() - start)
        .as("it ends once all have answered")
        .isLessThan(seconds(1));
    assertThat(query.records()).hasSize(15);
    assertThat(query.summary())
        .isEqualTo(QuerySummary.newBuilder().setAsked(2).setAnswered(2).setComplete(true).build());
    scenario.end();
  }

  @OnEveryTopology
  void aFrozenAdvertiserIsNamedAsMissing(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(8);
    SimAdvertiser fifth = fiveAdvertisers(scenario).get(4);
    fifth.stall();

    QueryCall query = scenario.query(scenario.peer(0), "", "");

    assertThat(query.records()).hasSize(40);
    assertThat(query.summary())
        .isEqualTo(
            QuerySummary.newBuilder().setAsked(5).setAnswered(4).addMissing(fifth.name()).build());
    scenario.settle();
    scenario.askEveryone(scenario.peer(0));
    scenario.end();
  }

  @OnEveryTopology
  void aFrozenPeerIsNamedAsUnreachable(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(8);
    fiveAdvertisers(scenario);
    scenario.peer(5).freeze();

    QueryCall query = scenario.query(scenario.peer(0), "", "");

    assertThat(query.records()).hasSize(40);
    assertThat(query.summary())
        .returns(4L, QuerySummary::getAnswered)
        .returns(false, QuerySummary::getComplete);
    assertThat(query.summary().getUnreachableList()).containsExactly(scenario.peer(5).name());
    scenario.settle();
    scenario.askEveryone(scenario.peer(0));
    scenario.end();
  }

  @OnEveryTopology
  void largeAnswersArriveWholeWhileLinksReset(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(4);
    scenario.advertise(scenario.peer(1), 0, 150, 128 << 10);
    scenario.advertise(scenario.peer(2), 150, 150, 128 << 10);
    scenario.cluster.after(
        millis(40), () -> scenario.cluster.resetLink(scenario.peer(0), scenario.peer(1)));
    scenario.cluster.after(
        millis(90), () -> scenario.cluster.resetLink(scenario.peer(0), scenario.peer(2)));

    QueryCall query = scenario.query(scenario.peer(0), "", "");

    assertThat(query.summary().getComplete()).isTrue();
    assertThat(query.records()).hasSize(300).allMatch(it -> it.getPayload().size() == 128 << 10);
    scenario.end();
  }

  @OnEveryTopology
  void anAskerWhoStopsReadingDoesNotSilenceTheAdvertiser(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(3);
    scenario.advertise(scenario.peer(1), 0, 150, 128 << 10);
    scenario.peer(0).query("", "").stall();
    scenario.pass(millis(500));

    QueryCall other = scenario.query(scenario.peer(2), "n = 7", "");

    assertThat(other.records()).hasSize(1);
    assertThat(other.summary().getComplete()).isTrue();
    scenario.end();
  }
}

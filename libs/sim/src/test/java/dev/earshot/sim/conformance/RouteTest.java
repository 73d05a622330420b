package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.QueryCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.Route;
import dev.earshot.v1.RouteHop;
import java.util.List;

/** A reported route is what was seen on the wire. */
class RouteTest {
  private static final int PEERS = 12;

  @OnEveryTopology
  void itNamesThePeersThatHadThePayloadAndThoseThatDelivered(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(PEERS);
    for (int i = 0; i < PEERS; i++) {
      scenario.subscribe(scenario.peer(i), everything().topic("t" + i % 4).attributes("a" + i % 4));
    }
    scenario.settle();

    for (MessageTemplate message : List.of(MessageTemplate.live(), MessageTemplate.retained())) {
      PublishCall sent =
          scenario.publish(scenario.peer(0), message.topic("t1").audience("a1").withRoute());
      Route route = sent.response().getRoute();

      assertLeadsFrom(scenario.peer(0), route);
      assertThat(route.getHopsList().stream().map(RouteHop::getTo).distinct())
          .containsExactlyInAnyOrderElementsOf(
              scenario.cluster.peers().stream()
                  .filter(peer -> scenario.cluster.traffic().touched(sent, peer))
                  .map(SimPeer::name)
                  .toList());
      assertThat(takers(route)).containsExactlyInAnyOrder("p1", "p5", "p9");
    }
    assertThat(scenario.receipt(scenario.peer(0), MessageTemplate.live()).hasRoute()).isFalse();
    scenario.end();
  }

  @OnEveryTopology
  void aQueryThatIsSentAgainCountsEachMemberOnce(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(PEERS);
    scenario.peers(0, PEERS).forEach(peer -> scenario.advertise(peer, 0, 1, 0));
    scenario.peer(1).crash();

    QueryCall query = scenario.peer(0).query(QueryRequest.newBuilder().setRoute(true).build());
    scenario.await("the query to end", query::isOver);

    assertLeadsFrom(scenario.peer(0), query.summary().getRoute());
    assertThat(takers(query.summary().getRoute())).hasSize(PEERS - 1).doesNotHaveDuplicates();
    scenario.end();
  }

  private static List<String> takers(Route route) {
    return route.getHopsList().stream()
        .filter(hop -> hop.getMembers() > 0)
        .map(RouteHop::getTo)
        .toList();
  }

  private static void assertLeadsFrom(SimPeer origin, Route route) {
    List<RouteHop> hops = route.getHopsList();
    assertThat(hops.get(0).getToId()).isEqualTo(origin.id());
    assertThat(hops.get(0).getFrom()).isEmpty();
    assertThat(hops.subList(1, hops.size()))
        .allMatch(
            hop -> hops.stream().anyMatch(earlier -> earlier.getToId().equals(hop.getFromId())));
  }
}

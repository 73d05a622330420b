package dev.earshot.sim.conformance;

import static dev.earshot.sim.world.Interest.everything;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.world.Inquiry;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.Route;
import dev.earshot.v1.RouteHop;
import java.util.List;

/** A reported route is what was seen on the wire. */
class RouteTest {
  private static final int PEERS = 12;

  @OnEveryTopology
  void itNamesThePeersThatHadThePayloadAndThoseThatDelivered(String topology) {
    Story story = Story.on(topology).withPeers(PEERS);
    for (int i = 0; i < PEERS; i++) {
      story.subscribe(story.peer(i), everything().topic("t" + i % 4).attributes("a" + i % 4));
    }
    story.settle();

    for (Post post : List.of(Post.live(), Post.retained())) {
      Publication sent = story.publish(story.peer(0), post.topic("t1").audience("a1").withRoute());
      Route route = sent.response().getRoute();

      assertLeadsFrom(story.peer(0), route);
      assertThat(route.getHopsList().stream().map(RouteHop::getTo).distinct())
          .containsExactlyInAnyOrderElementsOf(
              story.world.peers().stream()
                  .filter(peer -> story.world.wire().touched(sent, peer))
                  .map(SimPeer::name)
                  .toList());
      assertThat(takers(route)).containsExactlyInAnyOrder("p1", "p5", "p9");
    }
    assertThat(story.receipt(story.peer(0), Post.live()).hasRoute()).isFalse();
    story.end();
  }

  @OnEveryTopology
  void aQueryThatIsSentAgainCountsEachMemberOnce(String topology) {
    Story story = Story.on(topology).withPeers(PEERS);
    story.peers(0, PEERS).forEach(peer -> story.advertise(peer, 0, 1, 0));
    story.peer(1).crash();

    Inquiry inquiry = story.peer(0).query(QueryRequest.newBuilder().setRoute(true).build());
    story.await("the query to end", inquiry::isOver);

    assertLeadsFrom(story.peer(0), inquiry.summary().getRoute());
    assertThat(takers(inquiry.summary().getRoute())).hasSize(PEERS - 1).doesNotHaveDuplicates();
    story.end();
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

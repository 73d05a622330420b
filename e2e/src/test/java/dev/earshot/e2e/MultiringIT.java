package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Real peers measure their throughput while idle, and form an inner ring. */
@Tag("slow")
class MultiringIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void idlePeersAreMeasuredAndAConfiguredCapacityWinsTheElection() {
    SpaceFixture shared = rig.sharedCluster(4);
    ClusterProcess strong = shared.cluster().addPeer().property("earshot.peer.capacity", "1G");
    strong.start();
    strong.awaitReady();
    Space.Builder space = Space.newBuilder().setName("rings").setTopology("multiring");
    shared.on(0).spaces().create(space.putTopologySettings("g", "2").build());
    shared.cluster().awaitOverlay("rings");

    Map<String, List<String>> positions =
        await("an inner ring of two, with the strong peer in it")
            .until(() -> positions(strong), seen -> isElected(seen, strong));

    assertThat(positions.get(strong.address()).get(0)).endsWith(", 1073741824 B/s");
    SpaceFixture fixture = shared.inSpace("rings");
    fixture
        .peers()
        .forEach(peer -> fixture.subscribe(fixture.on(peer), SubscribeRequest.newBuilder()));
    fixture.assertReaches(5, fixture.on(0), live());
    rig.report(positions.values() + "; " + fixture.settle());
    strong.stop();
  }

  private static boolean isElected(Map<String, List<String>> positions, ClusterProcess strong) {
    return positions.size() == 5
        && positions.values().stream()
            .allMatch(its -> !its.isEmpty() && its.get(0).endsWith(" B/s"))
        && positions.values().stream().filter(its -> its.contains("ring 1")).count() == 2
        && positions.get(strong.address()).contains("ring 1");
  }

  /** By the peers' addresses. */
  private static Map<String, List<String>> positions(ClusterProcess asked) {
    Map<String, List<String>> positions = new LinkedHashMap<>();
    for (JsonNode peer :
        Http.json(Http.get(asked, "/v1/spaces/rings/overlay").body()).path("peers")) {
      List<String> its = new ArrayList<>();
      peer.path("positions").forEach(position -> its.add(position.asText()));
      positions.put(peer.path("address").asText(), its);
    }
    return positions;
  }
}

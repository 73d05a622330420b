package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.retained;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.overlay.Topologies;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class SwitchIT {
  private static final String SPACE = "changing";

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void aSpaceGoesThroughEveryTopologyUnderTraffic() {
    SpaceFixture shared = rig.sharedCluster(5);
    shared.on(0).spaces().create(Space.newBuilder().setName(SPACE).build());
    shared.cluster().awaitOverlay(SPACE);
    SpaceFixture fixture = shared.inSpace(SPACE);
    for (int peer = 0; peer < 5; peer++) {
      fixture.subscribe(fixture.on(peer), member("orders", peer % 2 == 0 ? "gpu" : "cpu"));
    }
    fixture.advertise(fixture.on(1), "holder", SpaceFixture.ONE_RECORD);
    fixture.startTraffic(fixture.on(3), () -> live().setTopic("orders.eu").setAudience("gpu"));
    fixture.startTraffic(fixture.on(4), () -> retained().setTopic("orders.us"));

    List<String> chain = new ArrayList<>(Topologies.names());
    chain.remove(Topologies.DEFAULT);
    chain.add(Topologies.DEFAULT);
    for (String topology : chain) {
      fixture.letTrafficFlow(10);
      Space wanted = Space.newBuilder().setName(SPACE).setTopology(topology).build();
      fixture.on(0).spaces().update(wanted, List.of("topology"));

      GetOverlayResponse overlay = fixture.on(2).spaces().overlay(SPACE);
      assertThat(overlay.getTopology()).isEqualTo(topology);
      assertThat(overlay.getPeersList()).hasSize(5).allMatch(it -> it.getPositionsCount() > 0);
      fixture.subscribe(fixture.on(1), member(topology, "new"));
      fixture.assertReaches(1, fixture.on(2), live().setTopic(topology).setAudience("new"));
      assertThat(fixture.completeQuery(fixture.on(4), "size = 1").from()).containsExactly("holder");
    }
    fixture.letTrafficFlow(10);
    rig.report(String.join(", ", chain) + ": " + fixture.settle());
  }

  private static SubscribeRequest.Builder member(String topic, String attribute) {
    return SubscribeRequest.newBuilder().setTopic(topic).addAttributes(attribute);
  }
}

package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.retained;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.FloodCounter;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.overlay.Topologies;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Message;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.Value;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Each topology has a space on the same five peers, so that one death serves them all. */
class TopologiesIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void everyTopologyCarriesEveryKindOfAddressingAndOutlivesAPeer() {
    SpaceFixture shared = rig.sharedCluster(5);
    List<SpaceFixture> fixtures =
        Topologies.names().stream().map(name -> create(shared, name)).toList();
    fixtures.forEach(TopologiesIT::addMembers);
    awaitSteering(fixtures, shared.peers(), 4);

    for (SpaceFixture fixture : fixtures) {
      fixture.assertReaches(4, fixture.on(4), paidOrder(retained()));
      fixture.startTraffic(fixture.on(4), () -> paidOrder(live()));
    }
    fixtures.forEach(fixture -> fixture.letTrafficFlow(10));
    shared.peer(0).kill();
    fixtures.forEach(fixture -> fixture.letTrafficFlow(30));
    fixtures.forEach(SpaceFixture::stopTraffic);
    fixtures.forEach(fixture -> fixture.awaitCompleteReceipt(fixture.on(4)));
    awaitSteering(fixtures, shared.peers().subList(1, 5), 3);

    for (SpaceFixture fixture : fixtures) {
      CheckedSubscription late = fixture.subscribeFromEarliest(fixture.on(2));
      rig.report(fixture.space() + ": " + fixture.settle());
      assertThat(late.received()).isOne();
    }
  }

  private static SpaceFixture create(SpaceFixture shared, String topology) {
    shared
        .on(0)
        .spaces()
        .create(Space.newBuilder().setName(topology).setTopology(topology).build());
    shared.cluster().awaitOverlay(topology);
    assertThat(shared.on(4).spaces().overlay(topology).getTopology()).isEqualTo(topology);
    return shared.inSpace(topology);
  }

  private static void addMembers(SpaceFixture fixture) {
    // The first member dies with its peer, so it is kept in a checker that is never settled.
    SpaceFixture doomed = fixture.inSpace(fixture.space());
    doomed.subscribe(doomed.on(0), to("orders.eu"));
    fixture.subscribe(fixture.on(1), to("orders.eu").addAttributes("gpu"));
    fixture.subscribe(fixture.on(2), to("orders").addAttributes("gpu").addAttributes("canary"));
    fixture.subscribe(fixture.on(3), to("orders.*.paid").setFilter("size > 10"));
    fixture.subscribe(fixture.on(4), to("alerts"));
    fixture.advertise(fixture.on(1), holding("small", "size <= 10"), SpaceFixture.ONE_RECORD);
    fixture.advertise(fixture.on(3), holding("large", "size > 10"), SpaceFixture.ONE_RECORD);
  }

  /** Every round must be delivered exactly. The last is one in which nothing was flooded. */
  private static void awaitSteering(
      List<SpaceFixture> fixtures, List<ClusterProcess> peers, int takers) {
    FloodCounter.awaitRoundWithoutFloods(
        peers, () -> fixtures.forEach(fixture -> assertAddressing(fixture, takers)));
  }

  private static void assertAddressing(SpaceFixture fixture, int takers) {
    fixture.assertReaches(takers, fixture.on(4), paidOrder(live()));
    fixture.assertReaches(1, fixture.on(1), live().setTopic("alerts.disk"));
    fixture.assertReaches(1, fixture.on(2), paidOrder(live()).setAudience("gpu & !canary"));
    fixture.assertReaches(takers - 1, fixture.on(3), paidOrder(live()).putFields("size", size(10)));
    fixture.assertReaches(0, fixture.on(3), live().setTopic("refunds"));
    assertThat(fixture.completeQuery(fixture.on(2), "size = 20").from()).containsExactly("large");
  }

  private static Message.Builder paidOrder(Message.Builder draft) {
    return draft.setTopic("orders.eu.paid").putFields("size", size(20));
  }

  private static Value size(long size) {
    return Value.newBuilder().setIntValue(size).build();
  }

  private static SubscribeRequest.Builder to(String topic) {
    return SubscribeRequest.newBuilder().setTopic(topic);
  }

  private static Advertisement.Builder holding(String name, String filter) {
    return Advertisement.newBuilder().setName(name).setFilter(filter);
  }
}

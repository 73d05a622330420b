package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.retained;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.Account;
import dev.earshot.e2e.rig.Backbone;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.Node;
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
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void everyTopologyCarriesEveryKindOfAddressingAndOutlivesAPeer() {
    Scene shared = rig.sharedCluster(5);
    List<Scene> scenes = Topologies.names().stream().map(name -> create(shared, name)).toList();
    scenes.forEach(TopologiesIT::addMembers);
    awaitSteering(scenes, shared.peers(), 4);

    for (Scene scene : scenes) {
      scene.assertReaches(4, scene.on(4), paidOrder(retained()));
      scene.startTraffic(scene.on(4), () -> paidOrder(live()));
    }
    scenes.forEach(scene -> scene.letTrafficFlow(10));
    shared.peer(0).kill();
    scenes.forEach(scene -> scene.letTrafficFlow(30));
    scenes.forEach(Scene::stopTraffic);
    scenes.forEach(scene -> scene.awaitCompleteReceipt(scene.on(4)));
    awaitSteering(scenes, shared.peers().subList(1, 5), 3);

    for (Scene scene : scenes) {
      Account late = scene.subscribeFromEarliest(scene.on(2));
      rig.report(scene.space() + ": " + scene.settle());
      assertThat(late.received()).isOne();
    }
  }

  private static Scene create(Scene shared, String topology) {
    shared
        .on(0)
        .spaces()
        .create(Space.newBuilder().setName(topology).setTopology(topology).build());
    shared.cluster().awaitOverlay(topology);
    assertThat(shared.on(4).spaces().overlay(topology).getTopology()).isEqualTo(topology);
    return shared.inSpace(topology);
  }

  private static void addMembers(Scene scene) {
    // The first member dies with its peer, so it is kept in a ledger that is never settled.
    Scene doomed = scene.inSpace(scene.space());
    doomed.subscribe(doomed.on(0), to("orders.eu"));
    scene.subscribe(scene.on(1), to("orders.eu").addAttributes("gpu"));
    scene.subscribe(scene.on(2), to("orders").addAttributes("gpu").addAttributes("canary"));
    scene.subscribe(scene.on(3), to("orders.*.paid").setFilter("size > 10"));
    scene.subscribe(scene.on(4), to("alerts"));
    scene.advertise(scene.on(1), holding("small", "size <= 10"), Scene.ONE_RECORD);
    scene.advertise(scene.on(3), holding("large", "size > 10"), Scene.ONE_RECORD);
  }

  /** Every round must be delivered exactly. The last is one in which nothing was flooded. */
  private static void awaitSteering(List<Scene> scenes, List<Node> peers, int takers) {
    Backbone.awaitRoundWithoutFloods(
        peers, () -> scenes.forEach(scene -> assertAddressing(scene, takers)));
  }

  private static void assertAddressing(Scene scene, int takers) {
    scene.assertReaches(takers, scene.on(4), paidOrder(live()));
    scene.assertReaches(1, scene.on(1), live().setTopic("alerts.disk"));
    scene.assertReaches(1, scene.on(2), paidOrder(live()).setAudience("gpu & !canary"));
    scene.assertReaches(takers - 1, scene.on(3), paidOrder(live()).putFields("size", size(10)));
    scene.assertReaches(0, scene.on(3), live().setTopic("refunds"));
    assertThat(scene.completeQuery(scene.on(2), "size = 20").from()).containsExactly("large");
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

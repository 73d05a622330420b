package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.local.Service.BOOTSTRAP_DIRECTORY;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.e2e.rig.Backbone;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import dev.earshot.v1.Space;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Managers that are killed and started again, under traffic. */
@Tag("long")
class ManagedHypercubeIT {
  private static final String SPACE = "cube";

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void aKilledManagerStopsNoTrafficAndComesBackToTheSameCube() {
    Scene shared = rig.sharedCluster(5);
    List<Node> manager = List.of(shared.cluster().service(BOOTSTRAP_DIRECTORY));

    outliveManagers(shared, Space.newBuilder(), manager, manager);
  }

  @Test
  void threeManagersShareAReducedTree() {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(6));
    List<Node> managers =
        List.of(cluster.service(BOOTSTRAP_DIRECTORY), anotherManager(), anotherManager());
    String addresses = managers.stream().map(Node::address).collect(Collectors.joining(","));
    managers.forEach(manager -> manager.property("earshot.managers", addresses).start());
    managers.forEach(Node::awaitReady);
    Space.Builder reduced =
        Space.newBuilder()
            .putTopologySettings("tree", "reduced")
            .putTopologySettings("reduced-from", "1");

    outliveManagers(rig.start(cluster), reduced, managers, managers.subList(1, 3));

    assertThat(Http.metric(managers.subList(0, 1), "earshot_manager_peers")).isPositive();
  }

  /** The last peer joins only once the managers are back. */
  private void outliveManagers(
      Scene cluster, Space.Builder space, List<Node> managers, List<Node> ofSubtrees) {
    int count = cluster.peers().size() - 1;
    Node newcomer = cluster.peer(count);
    newcomer.stop();
    cluster.on(0).spaces().create(space.setName(SPACE).setTopology("managed-hypercube").build());
    cluster.cluster().awaitOverlay(SPACE);
    Scene scene = cluster.inSpace(SPACE);
    scene.subscribeOnEach(scene.peers());
    awaitSteering(scene, count);
    JsonNode before = overlay(scene);
    long flooded = Backbone.floods(scene.peers());
    scene.startTraffic(scene.on(1), Messages::live);

    managers.forEach(Node::kill);
    scene.letTrafficFlow(200);
    managers.forEach(Node::start);
    managers.forEach(Node::awaitReady);
    await("the tree").until(() -> Http.metric(ofSubtrees, "earshot_manager_peers") == count);

    assertThat(Backbone.floods(scene.peers())).isEqualTo(flooded);
    assertThat(items(overlay(scene), "peers")).hasSize(count).isEqualTo(items(before, "peers"));
    assertThat(items(overlay(scene), "links")).isNotEmpty().isEqualTo(items(before, "links"));

    newcomer.start().awaitReady();
    scene.cluster().awaitOverlay(SPACE);
    scene.subscribe(scene.on(newcomer));
    scene.stopTraffic();
    awaitSteering(scene, count + 1);
    assertThat(overlay(scene).findValues("positions"))
        .hasSize(count + 1)
        .doesNotHaveDuplicates()
        .containsAll(before.findValues("positions"));
    rig.report(scene.settle().toString());
  }

  /** Only its manager is used, so it needs no leases in common with the first. */
  private Node anotherManager() {
    return rig.ownCluster(LocalCluster.builder().peers(0)).service(BOOTSTRAP_DIRECTORY);
  }

  private static void awaitSteering(Scene scene, int subscriptions) {
    Backbone.awaitRoundWithoutFloods(
        scene.peers(),
        () ->
            scene.peers().forEach(it -> scene.assertReaches(subscriptions, scene.on(it), live())));
  }

  private static JsonNode overlay(Scene scene) {
    return Http.json(Http.get(scene.peer(0), "/v1/spaces/" + SPACE + "/overlay").body());
  }

  private static Set<JsonNode> items(JsonNode overlay, String field) {
    return StreamSupport.stream(overlay.path(field).spliterator(), false)
        .collect(Collectors.toSet());
  }
}

package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.local.SupportingService.BOOTSTRAP_DIRECTORY;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.FloodCounter;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.v1.Space;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Managers that are killed and started again, under traffic. */
@Tag("slow")
class ManagedHypercubeIT {
  private static final String SPACE = "cube";

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void aKilledManagerStopsNoTrafficAndComesBackToTheSameCube() {
    SpaceFixture shared = rig.sharedCluster(5);
    List<ClusterProcess> manager = List.of(shared.cluster().service(BOOTSTRAP_DIRECTORY));

    outliveManagers(shared, Space.newBuilder(), manager, manager);
  }

  @Test
  void threeManagersShareAReducedTree() {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(6));
    List<ClusterProcess> managers =
        List.of(cluster.service(BOOTSTRAP_DIRECTORY), anotherManager(), anotherManager());
    String addresses =
        managers.stream().map(ClusterProcess::address).collect(Collectors.joining(","));
    managers.forEach(manager -> manager.property("earshot.managers", addresses).start());
    managers.forEach(ClusterProcess::awaitReady);
    Space.Builder reduced =
        Space.newBuilder()
            .putTopologySettings("tree", "reduced")
            .putTopologySettings("reduced-from", "1");

    outliveManagers(rig.start(cluster), reduced, managers, managers.subList(1, 3));

    assertThat(Http.metric(managers.subList(0, 1), "earshot_manager_peers")).isPositive();
  }

  /** The last peer joins only once the managers are back. */
  private void outliveManagers(
      SpaceFixture cluster,
      Space.Builder space,
      List<ClusterProcess> managers,
      List<ClusterProcess> ofSubtrees) {
    int count = cluster.peers().size() - 1;
    ClusterProcess newcomer = cluster.peer(count);
    newcomer.stop();
    cluster.on(0).spaces().create(space.setName(SPACE).setTopology("managed-hypercube").build());
    cluster.cluster().awaitOverlay(SPACE);
    SpaceFixture fixture = cluster.inSpace(SPACE);
    fixture.subscribeOnEach(fixture.peers());
    awaitSteering(fixture, count);
    JsonNode before = overlay(fixture);
    long flooded = FloodCounter.floods(fixture.peers());
    fixture.startTraffic(fixture.on(1), Messages::live);

    managers.forEach(ClusterProcess::kill);
    fixture.letTrafficFlow(200);
    managers.forEach(ClusterProcess::start);
    managers.forEach(ClusterProcess::awaitReady);
    await("the tree").until(() -> Http.metric(ofSubtrees, "earshot_manager_peers") == count);

    assertThat(FloodCounter.floods(fixture.peers())).isEqualTo(flooded);
    assertThat(items(overlay(fixture), "peers")).hasSize(count).isEqualTo(items(before, "peers"));
    assertThat(items(overlay(fixture), "links")).isNotEmpty().isEqualTo(items(before, "links"));

    newcomer.start().awaitReady();
    fixture.cluster().awaitOverlay(SPACE);
    fixture.subscribe(fixture.on(newcomer));
    fixture.stopTraffic();
    awaitSteering(fixture, count + 1);
    assertThat(overlay(fixture).findValues("positions"))
        .hasSize(count + 1)
        .doesNotHaveDuplicates()
        .containsAll(before.findValues("positions"));
    rig.report(fixture.settle().toString());
  }

  /** Only its manager is used, so it needs no leases in common with the first. */
  private ClusterProcess anotherManager() {
    return rig.ownCluster(LocalCluster.builder().peers(0)).service(BOOTSTRAP_DIRECTORY);
  }

  private static void awaitSteering(SpaceFixture fixture, int subscriptions) {
    FloodCounter.awaitRoundWithoutFloods(
        fixture.peers(),
        () ->
            fixture
                .peers()
                .forEach(it -> fixture.assertReaches(subscriptions, fixture.on(it), live())));
  }

  private static JsonNode overlay(SpaceFixture fixture) {
    return Http.json(Http.get(fixture.peer(0), "/v1/spaces/" + SPACE + "/overlay").body());
  }

  private static Set<JsonNode> items(JsonNode overlay, String field) {
    return StreamSupport.stream(overlay.path(field).spliterator(), false)
        .collect(Collectors.toSet());
  }
}

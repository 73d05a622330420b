package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.GapReason.GAP_REASON_CACHE_UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.Account;
import dev.earshot.e2e.rig.Figures;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.e2e.rig.Traffic;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import dev.earshot.local.Service;
import dev.earshot.testing.postgres.TestPostgres;
import dev.earshot.v1.Space;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Two replicas of a service on one PostgreSQL. Peer 0 starts on the first, peer 1 on the second.
 */
@Tag("long")
class ReplicasIT {
  @RegisterExtension final Rig rig = new Rig();
  private final TestPostgres postgres = TestPostgres.shared();
  private final String url = postgres.newDatabase();
  private LocalCluster cluster;

  @BeforeEach
  void plan() {
    cluster = rig.ownCluster(LocalCluster.builder().peers(2));
    cluster.services().forEach(service -> service.property("earshot.database.url", url));
  }

  @AfterEach
  void noLogHasThePassword() throws IOException {
    postgres.start();
    for (Node node : cluster.services()) {
      assertThat(Files.readString(node.log()))
          .doesNotContain(TestPostgres.PASSWORD.substring(0, 6));
    }
  }

  @Test
  void losingACacheAndThenTheDatabaseLosesAndSkipsNothing() {
    List<Node> caches = replicate(Service.SYNC_CACHE);
    Scene scene = rig.start(cluster);
    scene
        .subscribeOnEach(scene.peers())
        .forEach(account -> account.allowing(GAP_REASON_CACHE_UNAVAILABLE));
    List<Traffic> load =
        scene.peers().stream()
            .map(peer -> scene.startTraffic(scene.on(peer), Messages::retained).allowingRefusals())
            .toList();
    scene.letTrafficFlow(500);
    caches.forEach(
        cache ->
            assertThat(Http.metric(List.of(cache), "earshot_cache_stored_entries_total"))
                .isPositive());

    caches.get(0).freeze();
    Duration frozen = timed(() -> scene.letTrafficFlow(200));
    caches.get(0).thaw();
    scene.letTrafficFlow(200);
    caches.get(1).kill();
    scene.letTrafficFlow(500);
    assertThat(load).as("refusals while one replica was left").flatMap(Traffic::refusals).isEmpty();

    postgres.crash();
    await("refusals").until(() -> load.stream().noneMatch(each -> each.refusals().isEmpty()));
    postgres.start();
    scene.letTrafficFlow(500);
    scene.settle();

    // A peer with nothing in its memory has to replay from the database.
    Node newcomer = cluster.addPeer().start().awaitReady();
    Account replay = scene.subscribeFromEarliest(scene.on(newcomer));
    Figures figures = scene.settle();
    int acknowledged = load.stream().mapToInt(Traffic::acknowledged).sum();
    assertThat(replay.received()).isGreaterThanOrEqualTo(acknowledged);
    rig.report(
        "%d acknowledged, %d replayed, 200 more within %d ms of the freeze; %s"
            .formatted(acknowledged, replay.received(), frozen.toMillis(), figures));
  }

  @Test
  void twoReplicasOfEachDirectoryActAsOneAndOneIsEnough() {
    List<Node> bootstraps = replicate(Service.BOOTSTRAP_DIRECTORY);
    List<Node> directories = replicate(Service.SPACE_DIRECTORY);
    Scene scene = rig.start(cluster);
    await("each peer on its replica")
        .until(
            () ->
                directories.stream()
                    .allMatch(
                        each -> Http.metric(List.of(each), "earshot_directory_followers") > 0));
    Duration together = createAndUse(scene, "first", 2);

    bootstraps.get(0).kill();
    directories.get(0).kill();
    await("the directory")
        .ignoreExceptions()
        .until(() -> scene.on(0).spaces().peers("first").size() == 2);
    Duration alone = createAndUse(scene, "second", 2);

    postgres.crash();
    postgres.start();
    Node newcomer = cluster.addPeer();
    newcomer.property(
        "earshot.bootstrap-directory", addresses(bootstraps.get(0), bootstraps.get(1)));
    newcomer.property("earshot.space-directory", addresses(directories.get(0), directories.get(1)));
    newcomer.start().awaitReady();
    await("the newcomer")
        .ignoreExceptions()
        .until(() -> scene.on(0).spaces().peers("second").size() == 3);
    createAndUse(scene, "third", 3);
    rig.report(
        "a space took %d ms on two replicas, and %d ms just after one died"
            .formatted(together.toMillis(), alone.toMillis()));
  }

  @Test
  void aChangeReachesThePeersOfAFrozenDirectoryBeforeItReturns() {
    List<Node> directories = replicate(Service.SPACE_DIRECTORY);
    Scene scene = rig.start(cluster);
    scene.on(0).spaces().create(Space.newBuilder().setName("before").build());
    assertThat(Http.metric(List.of(directories.get(1)), "earshot_directory_followers")).isOne();

    directories.get(1).freeze();
    Duration took = timed(() -> scene.on(0).spaces().delete("before"));

    assertThat(scene.peer(1).logTail()).contains("Left space before");
    directories.get(1).kill();
    rig.report("a change took %d ms with a frozen replica".formatted(took.toMillis()));
  }

  /** The moment that the creation returns, every peer must be in the one overlay. */
  private Duration createAndUse(Scene scene, String name, int peers) {
    Duration took =
        timed(() -> scene.on(0).spaces().create(Space.newBuilder().setName(name).build()));
    Scene space = scene.inSpace(name);
    for (Node peer : space.peers()) {
      assertThat(scene.on(peer).spaces().peers(name)).hasSize(peers);
    }
    space.subscribeOnEach(space.peers());
    space.assertReaches(peers, space.on(1), live());
    space.assertReaches(peers, space.on(0), retained());
    space.settle();
    return took;
  }

  private List<Node> replicate(Service service) {
    Node first = cluster.service(service);
    Node second = cluster.addReplica(service).property("earshot.database.url", url);
    cluster.peer(0).property("earshot." + service.folder(), addresses(first, second));
    cluster.peer(1).property("earshot." + service.folder(), addresses(second, first));
    // Before the peers, which would otherwise all settle on the quicker one.
    List.of(first.start(), second.start()).forEach(Node::awaitReady);
    return List.of(first, second);
  }

  private static String addresses(Node first, Node second) {
    return first.address() + "," + second.address();
  }
}

package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.GapReason.GAP_REASON_CACHE_UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.TrafficGenerator;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.SupportingService;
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
@Tag("slow")
class ReplicasIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();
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
    for (ClusterProcess process : cluster.services()) {
      assertThat(Files.readString(process.log()))
          .doesNotContain(TestPostgres.PASSWORD.substring(0, 6));
    }
  }

  @Test
  void losingACacheAndThenTheDatabaseLosesAndSkipsNothing() {
    List<ClusterProcess> caches = replicate(SupportingService.SYNC_CACHE);
    SpaceFixture fixture = rig.start(cluster);
    fixture
        .subscribeOnEach(fixture.peers())
        .forEach(subscription -> subscription.allowing(GAP_REASON_CACHE_UNAVAILABLE));
    List<TrafficGenerator> load =
        fixture.peers().stream()
            .map(
                peer ->
                    fixture.startTraffic(fixture.on(peer), Messages::retained).allowingRefusals())
            .toList();
    fixture.letTrafficFlow(500);
    caches.forEach(
        cache ->
            assertThat(Http.metric(List.of(cache), "earshot_cache_stored_entries_total"))
                .isPositive());

    caches.get(0).freeze();
    Duration frozen = timed(() -> fixture.letTrafficFlow(200));
    caches.get(0).thaw();
    fixture.letTrafficFlow(200);
    caches.get(1).kill();
    fixture.letTrafficFlow(500);
    assertThat(load)
        .as("refusals while one replica was left")
        .flatMap(TrafficGenerator::refusals)
        .isEmpty();

    postgres.crash();
    await("refusals").until(() -> load.stream().noneMatch(each -> each.refusals().isEmpty()));
    postgres.start();
    fixture.letTrafficFlow(500);
    fixture.settle();

    // A peer with nothing in its memory has to replay from the database.
    ClusterProcess newcomer = cluster.addPeer().start().awaitReady();
    CheckedSubscription replay = fixture.subscribeFromEarliest(fixture.on(newcomer));
    DeliveryCounts counts = fixture.settle();
    int acknowledged = load.stream().mapToInt(TrafficGenerator::acknowledged).sum();
    assertThat(replay.received()).isGreaterThanOrEqualTo(acknowledged);
    rig.report(
        "%d acknowledged, %d replayed, 200 more within %d ms of the freeze; %s"
            .formatted(acknowledged, replay.received(), frozen.toMillis(), counts));
  }

  @Test
  void twoReplicasOfEachDirectoryActAsOneAndOneIsEnough() {
    List<ClusterProcess> bootstraps = replicate(SupportingService.BOOTSTRAP_DIRECTORY);
    List<ClusterProcess> directories = replicate(SupportingService.SPACE_DIRECTORY);
    SpaceFixture fixture = rig.start(cluster);
    await("each peer on its replica")
        .until(
            () ->
                directories.stream()
                    .allMatch(
                        each -> Http.metric(List.of(each), "earshot_directory_followers") > 0));
    Duration together = createAndUse(fixture, "first", 2);

    bootstraps.get(0).kill();
    directories.get(0).kill();
    await("the directory")
        .ignoreExceptions()
        .until(() -> fixture.on(0).spaces().peers("first").size() == 2);
    Duration alone = createAndUse(fixture, "second", 2);

    postgres.crash();
    postgres.start();
    ClusterProcess newcomer = cluster.addPeer();
    newcomer.property(
        "earshot.bootstrap-directory", addresses(bootstraps.get(0), bootstraps.get(1)));
    newcomer.property("earshot.space-directory", addresses(directories.get(0), directories.get(1)));
    newcomer.start().awaitReady();
    await("the newcomer")
        .ignoreExceptions()
        .until(() -> fixture.on(0).spaces().peers("second").size() == 3);
    createAndUse(fixture, "third", 3);
    rig.report(
        "a space took %d ms on two replicas, and %d ms just after one died"
            .formatted(together.toMillis(), alone.toMillis()));
  }

  @Test
  void aChangeReachesThePeersOfAFrozenDirectoryBeforeItReturns() {
    List<ClusterProcess> directories = replicate(SupportingService.SPACE_DIRECTORY);
    SpaceFixture fixture = rig.start(cluster);
    fixture.on(0).spaces().create(Space.newBuilder().setName("before").build());
    assertThat(Http.metric(List.of(directories.get(1)), "earshot_directory_followers")).isOne();

    directories.get(1).freeze();
    Duration took = timed(() -> fixture.on(0).spaces().delete("before"));

    assertThat(fixture.peer(1).logTail()).contains("Left space before");
    directories.get(1).kill();
    rig.report("a change took %d ms with a frozen replica".formatted(took.toMillis()));
  }

  /** The moment that the creation returns, every peer must be in the one overlay. */
  private Duration createAndUse(SpaceFixture fixture, String name, int peers) {
    Duration took =
        timed(() -> fixture.on(0).spaces().create(Space.newBuilder().setName(name).build()));
    SpaceFixture space = fixture.inSpace(name);
    for (ClusterProcess peer : space.peers()) {
      assertThat(fixture.on(peer).spaces().peers(name)).hasSize(peers);
    }
    space.subscribeOnEach(space.peers());
    space.assertReaches(peers, space.on(1), live());
    space.assertReaches(peers, space.on(0), retained());
    space.settle();
    return took;
  }

  private List<ClusterProcess> replicate(SupportingService service) {
    ClusterProcess first = cluster.service(service);
    ClusterProcess second = cluster.addReplica(service).property("earshot.database.url", url);
    cluster.peer(0).property("earshot." + service.folder(), addresses(first, second));
    cluster.peer(1).property("earshot." + service.folder(), addresses(second, first));
    // Before the peers, which would otherwise all settle on the quicker one.
    List.of(first.start(), second.start()).forEach(ClusterProcess::awaitReady);
    return List.of(first, second);
  }

  private static String addresses(ClusterProcess first, ClusterProcess second) {
    return first.address() + "," + second.address();
  }
}

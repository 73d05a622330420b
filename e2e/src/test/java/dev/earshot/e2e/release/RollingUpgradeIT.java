package dev.earshot.e2e.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.FloodCounter;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.SupportingService;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.v1.Space;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Replaces the release with today's build as the manual says to: the services and then the peers,
 * one process at a time. Meanwhile each space carries an {@link UpgradeWorkload}.
 */
@Tag("slow")
@Tag("release")
class RollingUpgradeIT {
  /** With four, a hypercube relays, so messages also pass through a peer of the other build. */
  private static final int PEERS = 4;

  /** Those that the release has. Each space is named after its topology. */
  private static final List<String> TOPOLOGIES =
      List.of("hypercube", "content", "torus", "topic-gossip", "multiring", "managed-hypercube");

  /** Netty logs this if a connection comes in the instant that its port closes. */
  private static final Pattern LATE_CONNECTION =
      Pattern.compile("(?m)^.*WARN .*Failed to register an accepted channel.*\\R(?:\\tat .*\\R)*+");

  @RegisterExtension final ClusterRig rig = new ClusterRig();
  private final List<UpgradeWorkload> workloads = new ArrayList<>();
  private LocalCluster cluster;

  @Test
  void everyProcessIsReplacedInTurnUnderTrafficOnEveryTopology() {
    planTheRelease(PEERS);
    startTheRelease(TOPOLOGIES);

    for (SupportingService service : SupportingService.values()) {
      boolean isCache = service == SupportingService.SYNC_CACHE;
      if (isCache) {
        workloads.forEach(UpgradeWorkload::beforeCacheOutage);
      }
      restartAsTodaysBuild(cluster.service(service));
      if (isCache) {
        workloads.forEach(UpgradeWorkload::afterCacheOutage);
      }
      awaitMoreTraffic();
    }

    for (ClusterProcess peer : cluster.peers()) {
      workloads.forEach(workload -> workload.beforeStopOf(peer));
      restartAsTodaysBuild(peer);
      TOPOLOGIES.forEach(cluster::awaitOverlay);
      workloads.forEach(workload -> workload.afterRestartOf(peer));
      awaitTrafficBetweenTheBuilds();
    }

    assertThat(workloads).allMatch(workload -> workload.resumes() > 0, "resumed from a cursor");
    settle();
  }

  /**
   * For a while, a replica of each build has the same database open, and no publish may fail. The
   * peers are not replaced here, as they know nothing of the database.
   */
  @Test
  void onPostgresqlANewReplicaStartsBeforeTheOldOneStops() {
    planTheRelease(2);
    String url = DatabaseBackend.POSTGRESQL.newUrl();
    LocalCluster replacements = rig.ownCluster(LocalCluster.builder().peers(0));
    for (SupportingService service : SupportingService.values()) {
      ClusterProcess old = cluster.service(service).property("earshot.database.url", url);
      ClusterProcess next = replacements.service(service).property("earshot.database.url", url);
      String both = old.address() + "," + next.address();
      cluster.peers().forEach(peer -> peer.property("earshot." + service.folder(), both));
    }
    startTheRelease(List.of("hypercube"));

    for (SupportingService service : SupportingService.values()) {
      assertThat(Release.isRunBy(replacements.service(service).start().awaitReady())).isFalse();
      awaitMoreTraffic();
      cluster.service(service).stop();
      awaitMoreTraffic();
    }

    workloads.forEach(UpgradeWorkload::assertEveryPeerReachesEveryOther);
    settle();
  }

  private void planTheRelease(int peers) {
    cluster = rig.ownCluster(LocalCluster.builder().root(Release.root()).peers(peers));
    rig.expectInLogs(LATE_CONNECTION);
  }

  private void startTheRelease(List<String> topologies) {
    SpaceFixture fixture = rig.start(cluster);
    assertThat(cluster.processes()).allMatch(Release::isRunBy);
    for (String topology : topologies) {
      fixture
          .on(0)
          .spaces()
          .create(Space.newBuilder().setName(topology).setTopology(topology).build());
      cluster.awaitOverlay(topology);
    }
    for (String topology : topologies) {
      workloads.add(new UpgradeWorkload(fixture.inSpace(topology), fixture.peer(workloads.size())));
    }
    awaitMoreTraffic();
  }

  private void settle() {
    workloads.forEach(workload -> rig.report(workload.space() + ": " + workload.settle()));
  }

  /**
   * A topology under repair floods, which would hide that the two builds cannot steer together. So
   * this waits for a round in which nothing is flooded.
   */
  private void awaitTrafficBetweenTheBuilds() {
    List<ClusterProcess> old = cluster.peers().stream().filter(Release::isRunBy).toList();
    List<ClusterProcess> upgraded =
        cluster.peers().stream().filter(peer -> !old.contains(peer)).toList();
    int oldToNew = liveDeliveries(old, upgraded);
    int newToOld = liveDeliveries(upgraded, old);

    FloodCounter.awaitRoundWithoutFloods(
        cluster.peers(),
        () -> {
          awaitMoreTraffic();
          workloads.forEach(UpgradeWorkload::assertEveryPeerReachesEveryOther);
        });

    if (!old.isEmpty()) {
      oldToNew = liveDeliveries(old, upgraded) - oldToNew;
      newToOld = liveDeliveries(upgraded, old) - newToOld;
      rig.report(
          "with %d old peers and %d new, %d live messages from old to new, and %d back"
              .formatted(old.size(), upgraded.size(), oldToNew, newToOld));
    }
  }

  private int liveDeliveries(List<ClusterProcess> origins, List<ClusterProcess> receivers) {
    int count = 0;
    for (UpgradeWorkload workload : workloads) {
      for (ClusterProcess from : origins) {
        count += receivers.stream().mapToInt(to -> workload.liveDeliveries(from, to)).sum();
      }
    }
    return count;
  }

  private void awaitMoreTraffic() {
    workloads.stream().map(UpgradeWorkload::moreTraffic).toList().forEach(Runnable::run);
  }

  private static void restartAsTodaysBuild(ClusterProcess process) {
    assertThat(Release.isRunBy(process)).as("%s runs the release", process).isTrue();
    process.stop();
    assertThat(process.onExit().join()).as("the exit code of %s", process).isIn(0, 128 + 15);
    process.root(ClusterRig.ROOT).start().awaitReady();
    assertThat(Release.isRunBy(process)).as("%s still runs the release", process).isFalse();
  }
}

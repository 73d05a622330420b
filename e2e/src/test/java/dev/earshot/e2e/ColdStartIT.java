package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class ColdStartIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void fivePeersThatStartBeforeTheDirectoriesFormOneOverlay() {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(5));
    cluster.peers().forEach(ClusterProcess::start);
    for (ClusterProcess peer : cluster.peers()) {
      await(peer + "'s port")
          .ignoreExceptions()
          .until(() -> Http.get(peer, "/q/health/live").statusCode() == 200);
    }
    assertThat(cluster.peers()).noneMatch(ClusterProcess::isReady);

    SpaceFixture fixture = rig.start(cluster);

    fixture.subscribeOnEach(fixture.peers());
    for (ClusterProcess peer : fixture.peers()) {
      fixture.assertReaches(5, fixture.on(peer), live());
      assertThat(fixture.on(peer).spaces().overlay("default").getPeersCount()).isEqualTo(5);
    }
    rig.report("one overlay of 5; " + fixture.settle());
  }
}

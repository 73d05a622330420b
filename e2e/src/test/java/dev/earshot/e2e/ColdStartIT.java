package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("long")
class ColdStartIT {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void fivePeersThatStartBeforeTheDirectoriesFormOneOverlay() {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(5));
    cluster.peers().forEach(Node::start);
    for (Node peer : cluster.peers()) {
      await(peer + "'s port")
          .ignoreExceptions()
          .until(() -> Http.get(peer, "/q/health/live").statusCode() == 200);
    }
    assertThat(cluster.peers()).noneMatch(Node::isReady);

    Scene scene = rig.start(cluster);

    scene.subscribeOnEach(scene.peers());
    for (Node peer : scene.peers()) {
      scene.assertReaches(5, scene.on(peer), live());
      assertThat(scene.on(peer).spaces().overlay("default").getPeersCount()).isEqualTo(5);
    }
    rig.report("one overlay of 5; " + scene.settle());
  }
}

package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.Figures;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.v1.SubscribeRequest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ReadyIT {
  private static final int ROUNDS = 1_000;

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void aPublishTheMomentReadyArrivesIsNeverMissed() {
    Scene scene = rig.sharedCluster(5);

    for (int round = 0; round < ROUNDS; round++) {
      String topic = "round." + round;
      // Goes through every ordered pair of different peers.
      EarshotClient publisher = scene.on(round + 1 + round / 5 % 4);
      scene.subscribe(scene.on(round), SubscribeRequest.newBuilder().setTopic(topic));
      scene.publish(publisher, live().setTopic(topic)).join();
    }

    Figures figures = scene.settle();
    assertThat(figures.delivered()).isEqualTo(ROUNDS);
    rig.report(figures.toString());
  }
}

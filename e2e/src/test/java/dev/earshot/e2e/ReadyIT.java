package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.v1.SubscribeRequest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class ReadyIT {
  private static final int ROUNDS = 1_000;

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void aPublishTheMomentReadyArrivesIsNeverMissed() {
    SpaceFixture fixture = rig.sharedCluster(5);

    for (int round = 0; round < ROUNDS; round++) {
      String topic = "round." + round;
      // Goes through every ordered pair of different peers.
      EarshotClient publisher = fixture.on(round + 1 + round / 5 % 4);
      fixture.subscribe(fixture.on(round), SubscribeRequest.newBuilder().setTopic(topic));
      fixture.publish(publisher, live().setTopic(topic)).join();
    }

    DeliveryCounts counts = fixture.settle();
    assertThat(counts.delivered()).isEqualTo(ROUNDS);
    rig.report(counts.toString());
  }
}

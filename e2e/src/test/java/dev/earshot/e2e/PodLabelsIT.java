package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.PodLabels;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DownwardVolume;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.SubscribeRequest;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class PodLabelsIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  private SpaceFixture fixture;

  @Test
  void membersFollowTheirPodsLabels(@TempDir Path dir) {
    fixture = rig.sharedCluster(5);
    var volume = new DownwardVolume(dir).write("canary=\"\"\nregion=\"eu\"");
    PodLabels labels = PodLabels.in(volume.labels());
    var subscription = SubscribeRequest.newBuilder().setSpace(fixture.space()).addAttributes("gpu");
    var advertisement = Advertisement.newBuilder().setSpace(fixture.space()).addAttributes("gpu");
    fixture.on(1).subscribe(subscription.build(), labels, event -> {});
    fixture.on(2).advertise(advertisement.build(), labels, SpaceFixture.ONE_RECORD);
    assertThat(reached("gpu & canary & region=eu")).containsExactly(1L, 1L);

    volume.write("region=\"us\"");

    await("the new labels").until(() -> reached("gpu & region=us").equals(List.of(1L, 1L)));
    assertThat(reached("canary | region=eu")).containsExactly(0L, 0L);
  }

  /** By a message, and by a query. */
  private List<Long> reached(String audience) {
    var message = PublishRequest.newBuilder().setSpace(fixture.space()).setWait(true);
    message.setMessage(Message.newBuilder().setAudience(audience));
    var query = QueryRequest.newBuilder().setSpace(fixture.space()).setAudience(audience);
    return List.of(
        fixture.on(0).publish(message.build()).getDelivered(),
        fixture.on(0).query(query.build(), answer -> {}).getAnswered());
  }
}

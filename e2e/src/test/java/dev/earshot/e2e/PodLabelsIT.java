package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.PodLabels;
import dev.earshot.e2e.rig.DownwardVolume;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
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
  @RegisterExtension final Rig rig = new Rig();

  private Scene scene;

  @Test
  void membersFollowTheirPodsLabels(@TempDir Path dir) {
    scene = rig.sharedCluster(5);
    var volume = new DownwardVolume(dir).write("canary=\"\"\nregion=\"eu\"");
    PodLabels labels = PodLabels.in(volume.labels());
    var subscription = SubscribeRequest.newBuilder().setSpace(scene.space()).addAttributes("gpu");
    var advertisement = Advertisement.newBuilder().setSpace(scene.space()).addAttributes("gpu");
    scene.on(1).subscribe(subscription.build(), labels, event -> {});
    scene.on(2).advertise(advertisement.build(), labels, Scene.ONE_RECORD);
    assertThat(reached("gpu & canary & region=eu")).containsExactly(1L, 1L);

    volume.write("region=\"us\"");

    await("the new labels").until(() -> reached("gpu & region=us").equals(List.of(1L, 1L)));
    assertThat(reached("canary | region=eu")).containsExactly(0L, 0L);
  }

  /** By a message, and by a query. */
  private List<Long> reached(String audience) {
    var message = PublishRequest.newBuilder().setSpace(scene.space()).setWait(true);
    message.setMessage(Message.newBuilder().setAudience(audience));
    var query = QueryRequest.newBuilder().setSpace(scene.space()).setAudience(audience);
    return List.of(
        scene.on(0).publish(message.build()).getDelivered(),
        scene.on(0).query(query.build(), answer -> {}).getAnswered());
  }
}

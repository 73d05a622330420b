package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.Health.HEALTH_FAILING;
import static dev.earshot.v1.Health.HEALTH_OK;
import static dev.earshot.v1.Health.HEALTH_UNCHECKED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.DownwardVolume;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.Node;
import dev.earshot.local.Service;
import dev.earshot.v1.GetStatusResponse;
import dev.earshot.v1.ServiceStatus;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceStatus;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class StatusIT {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void aSpaceIsSurveyedFromInsideAndJudgedByTheDirectoryFromOutside() {
    Scene scene = rig.sharedCluster(5);
    EarshotClient client = scene.on(0);
    scene.subscribe(scene.on(1));
    await("health").until(() -> client.status("").getHealthy());
    assertThat(client.status(scene.space()).getSpacesList())
        .extracting(it -> it.getHealth() + " " + it.getPeers() + " " + it.getMembers())
        .containsExactly("HEALTH_OK 5 1");

    client.spaces().create(Space.newBuilder().setName("edge").setPeers("edge").build());
    assertThat(client.status("edge").getSpaces(0).getDetail()).startsWith("no peer has joined");
    assertThat(Http.get(scene.peer(0), "/v1/status").body()).startsWith("{\"healthy\":false");

    DownwardVolume.of(scene.peer(1)).write("edge=\"\"");
    await("a join").until(() -> client.status("edge").getSpaces(0).getHealth() == HEALTH_UNCHECKED);
    assertThat(client.status("edge").getSpaces(0).getDetail()).contains(scene.peer(1).address());
    assertThat(scene.on(1).status("edge").getSpaces(0).getHealth()).isEqualTo(HEALTH_OK);
    DownwardVolume.of(scene.peer(1)).write("");
  }

  @Test
  @Tag("long")
  void aSilentServiceAndASilentPeerAreNamedUntilTheyAreBack() {
    Scene scene = rig.sharedCluster(3);
    EarshotClient client = scene.on(0);
    Node cache = scene.cluster().service(Service.SYNC_CACHE);
    cache.freeze();
    scene.peer(1).freeze();

    GetStatusResponse status = client.status(scene.space());

    assertThat(status.getHealthy()).isFalse();
    assertThat(status.getServicesList())
        .extracting(ServiceStatus::getHealth)
        .containsExactly(HEALTH_OK, HEALTH_OK, HEALTH_FAILING);
    SpaceStatus space = status.getSpaces(0);
    assertThat(space.getHealth()).isEqualTo(HEALTH_FAILING);
    assertThat(space.getMissingList()).containsExactly(scene.peer(1).name());

    cache.thaw();
    scene.peer(1).thaw();
    await("health").until(() -> client.status("").getHealthy());
  }
}

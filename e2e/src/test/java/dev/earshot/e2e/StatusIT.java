package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.Health.HEALTH_FAILING;
import static dev.earshot.v1.Health.HEALTH_OK;
import static dev.earshot.v1.Health.HEALTH_UNCHECKED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DownwardVolume;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.SupportingService;
import dev.earshot.v1.GetStatusResponse;
import dev.earshot.v1.ServiceStatus;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceStatus;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class StatusIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  @Tag("slow")
  void aSpaceIsSurveyedFromInsideAndJudgedByTheDirectoryFromOutside() {
    SpaceFixture fixture = rig.sharedCluster(5);
    EarshotClient client = fixture.on(0);
    fixture.subscribe(fixture.on(1));
    await("health").until(() -> client.status("").getHealthy());
    assertThat(client.status(fixture.space()).getSpacesList())
        .extracting(it -> it.getHealth() + " " + it.getPeers() + " " + it.getMembers())
        .containsExactly("HEALTH_OK 5 1");

    client.spaces().create(Space.newBuilder().setName("edge").setPeers("edge").build());
    assertThat(client.status("edge").getSpaces(0).getDetail()).startsWith("no peer has joined");
    assertThat(Http.get(fixture.peer(0), "/v1/status").body()).startsWith("{\"healthy\":false");

    DownwardVolume.of(fixture.peer(1)).write("edge=\"\"");
    await("a join").until(() -> client.status("edge").getSpaces(0).getHealth() == HEALTH_UNCHECKED);
    assertThat(client.status("edge").getSpaces(0).getDetail()).contains(fixture.peer(1).address());
    assertThat(fixture.on(1).status("edge").getSpaces(0).getHealth()).isEqualTo(HEALTH_OK);
    DownwardVolume.of(fixture.peer(1)).write("");
  }

  @Test
  @Tag("slow")
  void aSilentServiceAndASilentPeerAreNamedUntilTheyAreBack() {
    SpaceFixture fixture = rig.sharedCluster(3);
    EarshotClient client = fixture.on(0);
    ClusterProcess cache = fixture.cluster().service(SupportingService.SYNC_CACHE);
    cache.freeze();
    fixture.peer(1).freeze();

    GetStatusResponse status = client.status(fixture.space());

    assertThat(status.getHealthy()).isFalse();
    assertThat(status.getServicesList())
        .extracting(ServiceStatus::getHealth)
        .containsExactly(HEALTH_OK, HEALTH_OK, HEALTH_FAILING);
    SpaceStatus space = status.getSpaces(0);
    assertThat(space.getHealth()).isEqualTo(HEALTH_FAILING);
    assertThat(space.getMissingList()).containsExactly(fixture.peer(1).name());

    cache.thaw();
    fixture.peer(1).thaw();
    await("health").until(() -> client.status("").getHealthy());
  }
}

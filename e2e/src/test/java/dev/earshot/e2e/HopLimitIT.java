package dev.earshot.e2e;

import static dev.earshot.e2e.rig.RefusalAssertions.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.Space;
import io.grpc.Status.Code;
import java.util.List;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class HopLimitIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void aQueryGoesAsManyHopsAsItMayAndSaysIfThatLeftAPeerOut() {
    SpaceFixture cube = rig.sharedCluster(5);
    cube.on(0).spaces().create(Space.newBuilder().setName("tree").setTopology("content").build());

    for (SpaceFixture fixture : List.of(cube, cube.inSpace("tree"))) {
      fixture
          .peers()
          .forEach(
              peer -> fixture.advertise(fixture.on(peer), peer.name(), SpaceFixture.ONE_RECORD));
      var request = QueryRequest.newBuilder().setSpace(fixture.space());
      IntFunction<QuerySummary> within =
          hops -> fixture.on(0).query(request.setMaxHops(hops).build(), answer -> {});

      assertThat(within.apply(0))
          .isEqualTo(QuerySummary.newBuilder().setAsked(1).setAnswered(1).setLimited(true).build());
      QuerySummary near = within.apply(1);
      assertThat(near.getAnswered()).isBetween(2L, 5L).isEqualTo(near.getAsked());
      assertThat(near.getComplete())
          .isEqualTo(near.getAsked() == 5)
          .isNotEqualTo(near.getLimited());
      assertThat(within.apply(4))
          .isEqualTo(
              QuerySummary.newBuilder().setAsked(5).setAnswered(5).setComplete(true).build());
      QueryRequest tooFar = request.setMaxHops(65).build();
      assertRefused(
          Code.INVALID_ARGUMENT, "max_hops", () -> fixture.on(0).query(tooFar, answer -> {}));

      String path = "/v1/spaces/" + fixture.space() + "/queries";
      List<JsonNode> lines =
          Http.post(fixture.peer(1), path, "{'max_hops':0}")
              .body()
              .lines()
              .map(Http::json)
              .toList();
      assertThat(lines).hasSize(2);
      assertThat(lines.get(0).get("from").asText()).isEqualTo(fixture.peer(1).name());
      assertThat(lines.get(1).get("limited").asBoolean()).isTrue();
    }
  }
}

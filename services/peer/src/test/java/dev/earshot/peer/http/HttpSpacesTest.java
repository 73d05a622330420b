package dev.earshot.peer.http;

import static dev.earshot.peer.testing.EventSource.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.hamcrest.Matchers.contains;
import static org.hamcrest.Matchers.empty;
import static org.hamcrest.Matchers.equalTo;
import static org.hamcrest.Matchers.hasItems;
import static org.hamcrest.Matchers.hasKey;
import static org.hamcrest.Matchers.hasSize;

import dev.earshot.peer.testing.EventSource;
import dev.earshot.peer.testing.PeerFixture;
import io.quarkus.test.junit.QuarkusTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@QuarkusTest
class HttpSpacesTest extends PeerFixture {
  @Test
  void aSpaceIsCreatedFoundChangedAndDeleted() {
    createSpace("{'name':'shop','group':'fleet/eu','keywords':['till']}");

    assertProblem(send("POST", "/v1/spaces", "{'name':'shop'}"), 409, "exists");
    get("/v1/spaces/shop").statusCode(200).body("topology", equalTo("hypercube"));
    get("/v1/spaces").body("spaces.name", hasItems("default", "shop"));
    get("/v1/spaces?group=fleet").body("spaces.name", contains("shop"));
    get("/v1/spaces?group=fleet&recursive=false").body("spaces", empty());
    get("/v1/spaces?search=till").body("spaces.name", contains("shop"));
    get("/v1/spaces/shop/peers")
        .body("peers.name", contains("alpha"))
        .body("peers[0].labels", hasItems("gpu", "region=eu"));
    send("PATCH", "/v1/spaces/shop", "{'keywords':[]}")
        .statusCode(200)
        .body("keywords", empty())
        .body("group", equalTo("fleet/eu"));
    assertProblem(send("PATCH", "/v1/spaces/shop", "{'group':'a','revision':1}"), 409, "changed");
    send("DELETE", "/v1/spaces/shop", "").statusCode(204);
    assertProblem(get("/v1/spaces/shop"), 404, "shop");
  }

  @Test
  void theOverlayShowsPositions() {
    get("/v1/spaces/default/overlay")
        .statusCode(200)
        .body("topology", equalTo("hypercube"))
        .body("peers.name", contains("alpha"))
        .body("peers[0]", hasKey("address"))
        .body("peers[0]", hasKey("position"))
        .body("peers[0].positions", hasSize(1))
        .body("links", empty());
  }

  @Test
  void membersHearOfPropertiesAndOfDeletion() throws Exception {
    createSpace("{'name':'brief','properties':{'a':'1'}}");
    try (var events = new EventSource("brief", "")) {
      events.next("ready");
      assertThat(events.next("config").data()).isEqualTo(json("{'properties':{'a':'1'}}"));
      send("PATCH", "/v1/spaces/brief", "{'properties':{'b':'2'}}").statusCode(200);
      assertThat(events.next("config").data()).isEqualTo(json("{'properties':{'b':'2'}}"));
      assertThat(metric("earshot_published_total{space=\"brief\"}")).isZero();

      send("DELETE", "/v1/spaces/brief", "").statusCode(204);

      var error = events.next("error").data();
      assertThat(error.get("status").asInt()).isEqualTo(404);
      assertThat(error.get("detail").asText()).contains("brief", "deleted");
      assertThat(events.block()).as("what follows the error").isEmpty();
    }
    assertThat(metric("earshot_published_total{space=\"brief\"}")).isNaN();

    createSpace("{'name':'brief'}");
    publish("brief", "{}").statusCode(200);
    assertThat(metric("earshot_published_total{space=\"brief\"}")).isEqualTo(1);
  }

  @Test
  void thePeerJoinsAndLeavesAsItsLabelsChange() throws Exception {
    createSpace("{'name':'canaries','peers':'gpu & track=canary'}");
    assertProblem(publish("canaries", "{}"), 409, "labels");

    for (int stay = 0; stay < 2; stay++) {
      services.writeLabels("track=\"canary\"\n");
      await().until(() -> services.catalogue.reportedSpaces().contains("canaries"));
      try (var events = new EventSource("canaries", "")) {
        events.next("ready");
        services.writeLabels("track=\"stable\"\n");
        assertThat(events.next("error").data().get("detail").asText()).contains("left", "canaries");
      }
      await().until(() -> !services.catalogue.reportedSpaces().contains("canaries"));
    }
  }

  @Test
  void withoutTheDirectorySpacesGoOn() {
    createSpace("{'name':'steady'}");
    services.directory.whileDown(
        () -> {
          assertProblem(get("/v1/spaces"), 503, "space-directory");
          assertProblem(publish("unheard-of", "{}"), 503, "space-directory");
          publish("steady", "{}").statusCode(200);
          get("/q/health").statusCode(200);
        });
    await().until(() -> get("/v1/spaces").extract().statusCode() == 200);
  }

  @Test
  void withoutTheCacheOnlyRetainedMessagesFail() {
    services.cache.whileDown(
        () -> {
          assertProblem(publish("default", "{'retain':'1m'}"), 503, "sync-cache");
          publish("default", "{}").statusCode(200);
          get("/q/health").statusCode(200);
        });
    await().until(() -> publish("default", "{'retain':'1m'}").extract().statusCode() == 200);
  }

  @Test
  @Tag("slow")
  void withoutTheBootstrapDirectoryANewSpaceWaits() {
    services.bootstrap.whileDown(
        () -> {
          send("POST", "/v1/spaces", "{'name':'late'}").statusCode(201);
          assertProblem(publish("late", "{}"), 503, "bootstrap-directory");
          assertThat(services.catalogue.isApplied()).isFalse();
          get("/q/health").statusCode(200);
        });
    await().until(services.catalogue::isApplied);
    publish("late", "{}").statusCode(200);
  }
}

package dev.earshot.peer.http;

import static io.restassured.RestAssured.given;
import static org.hamcrest.Matchers.contains;
import static org.hamcrest.Matchers.containsString;
import static org.hamcrest.Matchers.empty;
import static org.hamcrest.Matchers.equalTo;

import dev.earshot.peer.testing.EventSource;
import dev.earshot.peer.testing.PeerFixture;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.response.ValidatableResponse;
import java.util.Map;
import org.junit.jupiter.api.Test;

@QuarkusTest
class HttpMembersTest extends PeerFixture {
  @Test
  void aMemberIsListedIfTheMessageWouldReachIt() throws Exception {
    try (var events = new EventSource("default", "name=till&topic=roll&attr=listed&filter=n>1")) {
      events.next("ready");

      members(Map.of("audience", "listed", "topic", "roll.eu", "fields", "{\"n\":2}"))
          .body("total", equalTo(1), "complete", equalTo(true))
          .body("members.name", contains("till"), "members.peer", contains("alpha"))
          .body("members.kind", contains("subscription"), "members.filter", contains("n > 1"));
      members(Map.of("audience", "listed", "count_only", "true"))
          .body("total", equalTo(1), "members", empty());
      members(Map.of("audience", "listed", "topic", "")).body("total", equalTo(0));
      members(Map.of("audience", "listed", "fields", "{}")).body("total", equalTo(0));
      members(Map.of("audience", "listed", "kind", "advertisement")).body("total", equalTo(0));
      publish(
              "default",
              "{'topic':'roll','audience':'listed','fields':{'n':2},'wait':true,'route':true}")
          .body("route.hops.to", contains("alpha"), "route.hops.members", contains(1));
    }
  }

  @Test
  void badInputIsRefusedWithItsCause() {
    Map.of(
            Map.of("audience", "a &"), "column",
            Map.of("kind", "both"), "subscription or advertisement",
            Map.of("topic", "t", "query", ""), "ask for one kind",
            Map.of("fields", "n=1"), "parameter \"fields\" is not valid JSON",
            Map.of("limit", "-1"), "from 1 to 10000",
            Map.of("limit", "10001"), "at most 10000")
        .forEach(
            (bad, cause) -> members(bad).statusCode(400).body("detail", containsString(cause)));
    publish("default", "{'route':true}")
        .statusCode(400)
        .body("detail", containsString("needs wait"));
  }

  private static ValidatableResponse members(Map<String, String> parameters) {
    return given().queryParams(parameters).get("/v1/spaces/default/members").then();
  }
}

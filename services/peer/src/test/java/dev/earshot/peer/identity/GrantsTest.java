package dev.earshot.peer.identity;

import static io.grpc.Status.Code.NOT_FOUND;
import static io.grpc.Status.Code.PERMISSION_DENIED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.peer.testing.EventSource;
import dev.earshot.peer.testing.GuardedFixture;
import dev.earshot.peer.testing.GuardedPeer;
import dev.earshot.peer.testing.TestClient;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.UpdateMemberRequest;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.TestProfile;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

@QuarkusTest
@TestProfile(GuardedPeer.class)
class GrantsTest extends GuardedFixture {
  @Test
  void eachPermissionAllowsItsOwnDeedAndAdminAllOfThem() throws Exception {
    List<String> permissions = List.of("publish", "subscribe", "query", "advertise", "admin");
    create("deeds", String.join(",", permissions.stream().map(each -> grant(each, each)).toList()));

    for (String permission : permissions) {
      try (TestClient client = as(permission)) {
        assertThat(actionsAllowed(client, "deeds"))
            .isEqualTo(permission.equals("admin") ? permissions : List.of(permission));
      }
    }
    as("admin").http("POST", "/v1/spaces", "{'name':'x'}").isProblem(403, "earshot.auth.admins");
  }

  @Test
  void whoeverMaySendMayCountButOnlyAdminsSeeMembersAndRoutes() {
    create(
        "roll", String.join(",", grant("p", "publish"), grant("q", "query"), grant("a", "admin")));
    String members = "/v1/spaces/roll/members?";

    as("p").http("GET", members + "count_only&topic=t", "").is(200, "'total':0");
    as("q").http("GET", members + "count_only&query=", "").is(200, "'total':0");
    as("p").http("GET", members + "count_only&query=", "").isProblem(403, "may not query");
    as("q").http("GET", members + "count_only&topic=t", "").isProblem(403, "may not publish");
    as("p").http("GET", members + "count_only", "").isProblem(403, "may not administer");
    as("p").http("GET", members + "topic=t", "").isProblem(403, "may not administer");
    as("a").http("GET", members, "").is(200, "'members':[]");
    as("p")
        .http("POST", "/v1/spaces/roll/messages", "{'wait':true,'route':true}")
        .isProblem(403, "may not administer");
    as("q")
        .http("POST", "/v1/spaces/roll/queries", "{'route':true}")
        .isProblem(403, "may not administer");
    as("a").http("POST", "/v1/spaces/roll/queries", "{'route':true}").is(200, "'to':'alpha'");
  }

  @Test
  void aGrantHoldsInItsSpaceAloneAndOthersLookAsIfTheyWereNotThere() {
    create("own", grant("shop:*", "publish") + "," + grant("secret-service", "admin"));
    create("foreign", grant("bank:*", "admin"));
    administer("PATCH", "/v1/spaces/own", "{'keywords':['sale']}", 200);
    administer("PATCH", "/v1/spaces/foreign", "{'keywords':['sale']}", 200);
    TestClient shop = as("shop:till");

    shop.publish("own");
    for (String space : List.of("foreign", "default", "absent")) {
      String cause = "\"shop:till\" may not publish in space \"" + space + "\"";
      assertRefused(() -> shop.publish(space), PERMISSION_DENIED, cause);
      shop.post(space).isProblem(403, cause);
      shop.http("GET", "/v1/spaces/" + space, "").isProblem(403, "may not see");
    }
    for (String path : List.of("/v1/spaces", "/v1/spaces?search=sale", "/v1/spaces/own")) {
      assertThat(shop.http("GET", path, "").text())
          .contains("\"own\"", "shop:*")
          .doesNotContain("foreign", "default", "secret-service");
    }
    as("secret-service").http("GET", "/v1/spaces/own", "").is(200, "shop:*");
  }

  @Test
  void aMemberClaimsOnlyWhatAGrantOfItsKindAllows() throws Exception {
    create(
        "claims",
        String.join(
            ",",
            grant("node", "subscribe", "gpu"),
            grant("node", "subscribe", "region=*"),
            grant("node", "advertise", "disk"),
            grant("node", "publish"),
            "{'subject':'bare','permissions':['subscribe'],'attributes':[]}"));
    TestClient node = as("node");

    String member = ready(node.subscribe("claims", "gpu", "region=eu"));
    assertEnds(node.subscribe("claims", "gpu", "disk"), PERMISSION_DENIED, "attribute \"disk\"");
    assertEnds(node.advertise("claims", "gpu"), PERMISSION_DENIED, "attribute \"gpu\"");
    node.http("GET", "/v1/spaces/claims/events?attr=boss", "").isProblem(403, "attribute \"boss\"");
    assertEnds(as("bare").subscribe("claims", "gpu"), PERMISSION_DENIED, "attribute \"gpu\"");

    assertRefused(() -> update(node, "claims", member, "boss"), PERMISSION_DENIED, "\"boss\"");
    assertRefused(() -> update(node, "claims", member, "disk"), PERMISSION_DENIED, "may not claim");
    node.http("PUT", "/v1/spaces/claims/members/" + member, "{'attributes':['boss']}")
        .isProblem(403, "attribute \"boss\"");
    update(node, "claims", member, "region=us");
    assertReaches("claims", "region=us & !disk & !boss", 1);
  }

  @Test
  void aMemberIsUpdatedByItsSubjectOrAnAdminAndStaysWithinItsSubjectsGrant() throws Exception {
    create("owners", grant("user:*", "subscribe", "tier=*") + "," + grant("keeper", "admin"));
    String member = ready(as("user:1").subscribe("owners", "tier=1"));
    TestClient other = as("user:2");
    TestClient keeper = as("keeper");

    assertRefused(() -> update(other, "owners", member, "tier=2"), PERMISSION_DENIED, "another");
    other
        .http("PUT", "/v1/spaces/owners/members/" + member, "{'attributes':[]}")
        .isProblem(403, "another subject");
    assertRefused(() -> update(keeper, "owners", member, "boss"), PERMISSION_DENIED, "may not");
    assertReaches("owners", "tier=1", 1);

    update(keeper, "owners", member, "tier=3");
    assertReaches("owners", "tier=3", 1);
  }

  @Test
  void withdrawingAGrantEndsJustWhatReliedOnIt() throws Exception {
    create("fickle", grant("a", "admin") + "," + grant("b", "subscribe", "*"));
    TestClient a = as("a");
    TestClient b = as("b");
    var questions = a.advertise("fickle");
    var promoted = b.subscribe("fickle", "low");
    var modest = b.subscribe("fickle", "low");
    update(b, "fickle", ready(promoted), "high");
    ready(modest);
    questions.next();
    var receipts = new RecordingStreamObserver<PublishStreamResponse>();
    var batches = MessagingServiceGrpc.newStub(a.channel).publishStream(receipts);
    var batch = PublishStreamRequest.newBuilder().setSpace("fickle");
    batches.onNext(batch.addMessages(Message.newBuilder().setAudience("nobody")).build());
    assertThat(receipts.next().getResults(0).hasAccepted()).isTrue();

    try (var source = new EventSource("fickle", "", a.header())) {
      source.next("ready");
      regrant("fickle", grant("b", "subscribe", "low"));
      assertThat(source.next("error").data().get("status").asInt()).isEqualTo(403);
    }

    assertEnds(questions, PERMISSION_DENIED, "may not advertise");
    assertEnds(promoted, PERMISSION_DENIED, "attribute \"high\"");
    batches.onNext(batch.build());
    assertThat(receipts.next().getResults(0).getError().getMessage()).contains("may not publish");
    assertReaches("fickle", "", 1);

    administer("DELETE", "/v1/spaces/fickle", "", 204);
    assertEnds(modest, NOT_FOUND, "was deleted");
  }

  @Test
  void aMalformedGrantIsRefusedByName() {
    TestClient root = as("root");
    String path = "/v1/spaces/default";

    root.http("PATCH", path, "{'grants':{}}").isProblem(400, "an array of objects");
    root.http("PATCH", path, "{'grants':['a']}").isProblem(400, "each of \"grants\"");
    root.http("PATCH", path, "{'grants':[{'attrs':[]}]}").isProblem(400, "unknown key \"attrs\"");
    root.http("PATCH", path, "{'grants':[" + grant("a", "write") + "]}")
        .isProblem(400, "\"write\" is not a permission");
  }

  private static List<String> actionsAllowed(TestClient client, String space) throws Exception {
    String path = "/v1/spaces/" + space;
    List<String> allowed = new ArrayList<>();
    if (client.post(space).status() == 200) {
      allowed.add("publish");
    }
    if (client.subscribe(space).starts()) {
      allowed.add("subscribe");
    }
    if (client.http("POST", path + "/queries", "{'audience':'nobody'}").status() == 200) {
      allowed.add("query");
    }
    if (client.advertise(space).starts()) {
      allowed.add("advertise");
    }
    int change = client.http("PATCH", path, "{'group':'g'}").status();
    assertThat(client.http("GET", path + "/overlay", "").status()).isEqualTo(change);
    assertThat(client.http("GET", path + "/peers", "").status()).isEqualTo(change);
    if (change == 200) {
      allowed.add("admin");
    }
    return allowed;
  }

  private void assertReaches(String space, String audience, int members) {
    as("root")
        .http(
            "POST",
            "/v1/spaces/" + space + "/messages",
            "{'wait':true,'audience':'" + audience + "'}")
        .is(200, "'delivered':" + members);
  }

  private static void update(TestClient client, String space, String member, String attribute) {
    var request = UpdateMemberRequest.newBuilder().setSpace(space).setMemberId(member);
    MessagingServiceGrpc.newBlockingStub(client.channel)
        .updateMember(request.addAttributes(attribute).build());
  }

  private static String grant(String subject, String permission) {
    return "{'subject':'%s','permissions':['%s']}".formatted(subject, permission);
  }

  private static String grant(String subject, String permission, String attribute) {
    return "{'subject':'%s','permissions':['%s'],'attributes':['%s']}"
        .formatted(subject, permission, attribute);
  }
}

package dev.earshot.peer.identity;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.peer.testing.GuardedFixture;
import dev.earshot.peer.testing.GuardedPeer;
import dev.earshot.peer.testing.TestClient;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.PublishStreamResponse;
import grpc.health.v1.HealthGrpc;
import grpc.health.v1.HealthOuterClass.HealthCheckRequest;
import io.grpc.BindableService;
import io.grpc.CallOptions;
import io.grpc.MethodDescriptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status.Code;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.stub.ClientCalls;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.TestProfile;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Inject;
import java.io.ByteArrayInputStream;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Takes the methods and routes from the running peer, so a new one is tested without a mention. */
@QuarkusTest
@TestProfile(GuardedPeer.class)
class EveryRouteTest extends GuardedFixture {
  /** These answer, but show a caller only the spaces in which it has a grant. */
  private static final Set<String> LISTINGS = Set.of("ListSpaces", "SearchSpaces");

  @Inject @Any Instance<BindableService> endpoints;
  @Inject Router router;

  /** With a grant elsewhere, the stranger passes AuthFilter and meets each route's own check. */
  @BeforeEach
  void grantElsewhere() {
    create("elsewhere", "{'subject':'stranger','permissions':['publish']}");
  }

  @AfterEach
  void withdraw() {
    administer("DELETE", "/v1/spaces/elsewhere", "", 204);
  }

  @Test
  void noMethodServesACallerWithoutATokenOrAGrant() throws Exception {
    TestClient anonymous = with(null);
    TestClient stranger = as("stranger");
    List<MethodDescriptor<?, ?>> methods =
        endpoints.stream()
            .flatMap(endpoint -> endpoint.bindService().getMethods().stream())
            .<MethodDescriptor<?, ?>>map(ServerMethodDefinition::getMethodDescriptor)
            .filter(method -> method.getServiceName().startsWith("earshot."))
            .filter(method -> !method.getServiceName().endsWith(".LinkService"))
            .toList();
    assertThat(methods).hasSizeGreaterThanOrEqualTo(14);

    for (MethodDescriptor<?, ?> method : methods) {
      String name = method.getBareMethodName();
      assertEnds(call(anonymous, method), Code.UNAUTHENTICATED, "needs a token");
      RecordingStreamObserver<?> answer = call(stranger, method);
      if (LISTINGS.contains(name)) {
        assertThat(answer.next().toString()).as(name).doesNotContain("default");
      } else if (name.equals("PublishStream")) {
        assertThat(((PublishStreamResponse) answer.next()).getResults(0).getError().getCode())
            .isEqualTo(Code.PERMISSION_DENIED.value());
      } else {
        assertEnds(answer, Code.PERMISSION_DENIED, "\"stranger\" may not");
      }
    }
  }

  @Test
  void noRouteServesACallerWithoutATokenOrAGrant() {
    TestClient anonymous = with(null);
    TestClient stranger = as("stranger");
    List<String> paths =
        router.getRoutes().stream()
            .filter(route -> route.getPath() != null && route.isExactPath())
            .map(Route::getPath)
            .filter(path -> !path.startsWith("/q/"))
            .map(path -> path.replaceAll(":\\w+", "default"))
            .distinct()
            .toList();
    assertThat(paths).hasSizeGreaterThanOrEqualTo(8);

    for (String path : paths) {
      for (String method : List.of("GET", "POST", "PUT", "PATCH", "DELETE")) {
        String body = method.equals("PUT") ? "{'attributes':[]}" : "";
        anonymous.http(method, path, body).isProblem(401, "needs a token");
        TestClient.Answer answer = stranger.http(method, path, body);
        if (method.equals("GET") && path.equals("/v1/spaces")) {
          answer.is(200, "'elsewhere'");
          assertThat(answer.text()).doesNotContain("default");
        } else if (answer.status() != 405) {
          answer.isProblem(403, "\"stranger\" may not");
        }
      }
    }
  }

  @Test
  void onlyProbesMetricsAndTheConsolesFilesAreOpen() throws Exception {
    TestClient anonymous = with(null);

    anonymous.http("GET", "/q/health/live", "").is(200, "UP");
    anonymous.http("GET", "/q/metrics", "").is(200, "earshot_auth_keys 1");
    var health = HealthGrpc.newBlockingStub(anonymous.channel);
    assertThat(health.check(HealthCheckRequest.getDefaultInstance()).getStatus())
        .hasToString("SERVING");
    var huge = HealthCheckRequest.newBuilder().setService("s".repeat(100_000)).build();
    assertRefused(() -> health.check(huge), Code.INVALID_ARGUMENT, "too large");

    for (String path :
        List.of("/v1", "/consoles", "/q/health/../../v1/spaces", "//v1/spaces", "/%761/spaces")) {
      anonymous.http("GET", path, "").isProblem(401, "needs a token");
    }
    anonymous.http("GET", "/", "").is(302, "console/");
    anonymous.http("GET", "/console/", "").is(200, "script-src");
    anonymous.http("POST", "/console/", "{}").isProblem(405, "takes GET");
    for (String path : List.of("../v1/spaces", "%2e%2e/v1/spaces", "../application.properties")) {
      anonymous.http("GET", "/console/" + path, "").isProblem(404, "no such file");
    }
    var reflection = ServerReflectionGrpc.getServerReflectionInfoMethod();
    assertEnds(call(anonymous, reflection), Code.UNAUTHENTICATED, "needs a token");
  }

  /** The request has an empty first field, and for a batch one empty message. */
  private static <Q, R> RecordingStreamObserver<R> call(
      TestClient client, MethodDescriptor<Q, R> method) {
    String hex = method.getBareMethodName().equals("PublishStream") ? "1200" : "0a00";
    var answers = new RecordingStreamObserver<R>();
    var requests =
        ClientCalls.asyncBidiStreamingCall(
            client.channel.newCall(method, CallOptions.DEFAULT), answers);
    requests.onNext(method.parseRequest(new ByteArrayInputStream(HexFormat.of().parseHex(hex))));
    requests.onCompleted();
    return answers;
  }
}

package dev.earshot.peer.limit;

import static io.grpc.Status.Code.PERMISSION_DENIED;
import static io.grpc.Status.Code.RESOURCE_EXHAUSTED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.earshot.peer.testing.GuardedFixture;
import dev.earshot.peer.testing.GuardedPeer;
import dev.earshot.peer.testing.TestClient;
import dev.earshot.rpc.ProtocolHeaders;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishResult;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Greeting;
import dev.earshot.wire.overlay.LinkRequest;
import dev.earshot.wire.overlay.LinkResponse;
import dev.earshot.wire.overlay.LinkServiceGrpc;
import io.grpc.Status;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.TestProfile;
import io.restassured.RestAssured;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpVersion;
import jakarta.inject.Inject;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

@QuarkusTest
@TestProfile(GuardedPeer.class)
class LimitsTest extends GuardedFixture {
  @Inject Peer self;
  @Inject Vertx vertx;

  @Test
  void membersHaveAShareAndATotal() throws Exception {
    TestClient greedy = as("ops:greedy");
    TestClient other = as("ops:other");
    for (int i = 0; i < 3; i++) {
      ready(greedy.subscribe("default"));
    }
    greedy.advertise("default").next();

    String share = "limit of 4 members (earshot.limits.members-per-client)";
    assertEnds(greedy.subscribe("default"), RESOURCE_EXHAUSTED, share);
    assertEnds(greedy.advertise("default"), RESOURCE_EXHAUSTED, share);
    greedy.http("GET", "/v1/spaces/default/events", "").isProblem(429, share);
    ready(other.subscribe("default"));
    ready(other.subscribe("default"));

    String total = "this peer is at its limit of 6 members";
    assertEnds(other.subscribe("default"), RESOURCE_EXHAUSTED, total);
    other.http("GET", "/v1/spaces/default/events", "").isProblem(429, total);
    other.http("POST", "/v1/spaces/default/messages", "{'wait':true}").is(200, "'delivered':5");
    assertThat(refusals("members-per-client")).isEqualTo(3);
    assertThat(refusals("members")).isEqualTo(2);

    greedy.close();
    awaitUsed("members", 2);
    ready(other.subscribe("default"));
  }

  @Test
  void queriesThatNobodyAnswersHoldUpOnlyTheirAsker() throws Exception {
    TestClient asker = as("ops:asker");
    var questions = asker.advertise("default", "mute");
    questions.next();
    var stub = MessagingServiceGrpc.newStub(asker.channel);
    stub.query(QueryRequest.getDefaultInstance(), new RecordingStreamObserver<>());
    assertThat(questions.next().hasQuestion()).isTrue();

    var second = new RecordingStreamObserver<QueryResponse>();
    stub.query(QueryRequest.getDefaultInstance(), second);

    String path = "/v1/spaces/default/queries";
    assertEnds(second, RESOURCE_EXHAUSTED, "earshot.limits.queries-per-client");
    asker.http("POST", path, "{}").isProblem(429, "earshot.limits.queries-per-client");
    as("ops:other").http("POST", path, "{'audience':'!mute'}").is(200, "'complete':true");
  }

  @Test
  void aClientPastItsRateIsRefusedAndNoOther() throws Exception {
    TestClient loud = as("ops:loud");
    var receipts = new RecordingStreamObserver<PublishStreamResponse>();
    var batch = Collections.nCopies(30, Message.getDefaultInstance());

    MessagingServiceGrpc.newStub(loud.channel)
        .publishStream(receipts)
        .onNext(PublishStreamRequest.newBuilder().addAllMessages(batch).build());

    List<PublishResult> results = receipts.next().getResultsList();
    String cause = "limit of 20 messages a second (earshot.limits.publish-rate)";
    assertThat(results.subList(0, 20)).allMatch(PublishResult::hasAccepted);
    assertThat(results.subList(20, 30))
        .allMatch(result -> result.getError().getMessage().contains(cause));
    assertThat(refusals("publish-rate")).isEqualTo(10);
    var atOnce = await().pollInterval(Duration.ofMillis(1));
    atOnce.untilAsserted(() -> loud.post("default").isProblem(429, cause));
    atOnce.untilAsserted(
        () -> assertRefused(() -> loud.publish("default"), RESOURCE_EXHAUSTED, cause));
    as("ops:quiet").publish("default");
    as("ops:quiet").post("default").is(200, "'id'");
  }

  @Test
  void connectionsHaveAShareAndATotalThatLeaveRoomForLinksAndProbes() throws Exception {
    List<TestClient> greedy = connect("ops:greedy", 5);
    assertTurnedAway(
        "ops:greedy", "limit of 5 connections (earshot.limits.connections-per-client)");

    connect("ops:second", 5);
    connect("ops:third", 2);
    assertTurnedAway("ops:third", "this peer is at its limit of 12 connections");

    greedy.get(0).publish("default");
    with(null).http("GET", "/q/health/ready", "").is(200, "UP");
    assertThat(link().ended()).isEqualTo(Status.OK);
    assertThat(refusals("connections")).isEqualTo(2);

    greedy.get(0).close();
    awaitUsed("connections", 11);
    connect("ops:third", 1);
  }

  @Test
  void silentConnectionsPushOutEachOtherButNoClientOrLink() throws Exception {
    var events = as("ops:settled").subscribe("default");
    ready(events);
    Link link = link();
    List<Socket> silent = new ArrayList<>();
    try {
      for (int i = 0; i < 50; i++) {
        silent.add(new Socket(InetAddress.getLoopbackAddress(), RestAssured.port));
      }

      for (Socket oldest : silent.subList(0, 30)) {
        oldest.setSoTimeout(30_000);
        assertThat(oldest.getInputStream().read()).isEqualTo(-1);
      }
      as("ops:new").publish("default");
      assertThat(events.next().getEvents(0).hasMessage()).isTrue();
      assertThat(link.ended()).isEqualTo(Status.OK);
      assertThat(refusals("pending-connections")).isGreaterThanOrEqualTo(30);
    } finally {
      for (Socket socket : silent) {
        socket.close();
      }
    }
  }

  @Test
  void aSubjectWithoutAGrantHoldsNoConnectionAndNoRoom() throws Exception {
    String cause = "\"guest\" may not use this cluster";
    for (int i = 0; i < 6; i++) {
      TestClient stranger = as("guest");
      assertRefused(() -> stranger.publish("default"), PERMISSION_DENIED, cause);
    }
    awaitUsed("connections", 0);

    create("inn", "{'subject':'guest','permissions':['publish']}");
    TestClient guest = as("guest");
    guest.publish("inn");
    var receipts = new RecordingStreamObserver<PublishStreamResponse>();
    var batches = MessagingServiceGrpc.newStub(guest.channel).publishStream(receipts);
    var batch = PublishStreamRequest.newBuilder().setSpace("inn");
    batches.onNext(batch.addMessages(Message.getDefaultInstance()).build());
    assertThat(receipts.next().getResults(0).hasAccepted()).isTrue();
    awaitUsed("connections", 1);

    administer("DELETE", "/v1/spaces/inn", "", 204);

    awaitUsed("connections", 0);
    var large = Message.newBuilder().setPayload(ByteString.copyFrom(new byte[100_000]));
    batches.onNext(batch.addMessages(large).build());
    assertEnds(receipts, PERMISSION_DENIED, cause);
  }

  @Test
  void aRequestThatStallsIsRefusedButAnIdleStreamIsNot() throws Exception {
    TestClient root = as("root");
    var receipts = new RecordingStreamObserver<PublishStreamResponse>();
    var idle = MessagingServiceGrpc.newStub(root.channel).publishStream(receipts);
    var large = Message.newBuilder().setPayload(ByteString.copyFrom(new byte[100_000]));
    var batch = PublishStreamRequest.newBuilder().addMessages(large).build();
    idle.onNext(batch);
    receipts.next();
    String cause = "earshot.limits.request-timeout";

    var options = new HttpClientOptions().setProtocolVersion(HttpVersion.HTTP_2);
    HttpClient http2 = vertx.createHttpClient(options.setHttp2ClearTextUpgrade(false));
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), RestAssured.port)) {
      var grpc =
          http2
              .request(
                  HttpMethod.POST,
                  RestAssured.port,
                  "127.0.0.1",
                  "/earshot.v1.MessagingService/Publish")
              .compose(
                  request -> {
                    request.putHeader("content-type", "application/grpc").setChunked(true);
                    request.putHeader("authorization", "Bearer " + keys.issuer.token("root"));
                    request.write(Buffer.buffer().appendByte((byte) 0).appendInt(1 << 20));
                    return request.response();
                  });
      socket.setSoTimeout(30_000);
      String head = "POST /v1/spaces/default/messages HTTP/1.1\r\nHost: localhost\r\n%s\r\n";
      socket
          .getOutputStream()
          .write(
              (head.formatted(root.header()) + "Content-Length: 99999\r\n\r\n{").getBytes(UTF_8));

      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .contains(" 408 ", cause);
      assertThat(
              grpc.toCompletionStage()
                  .toCompletableFuture()
                  .get(30, SECONDS)
                  .getHeader("grpc-message"))
          .contains(cause);
    } finally {
      http2.close();
    }
    idle.onNext(batch);
    assertThat(receipts.next().getResults(0).hasAccepted()).isTrue();
  }

  private record Link(Runnable hangUp, RecordingStreamObserver<LinkResponse> responses) {
    Status ended() throws Exception {
      hangUp.run();
      return responses.end();
    }
  }

  private Link link() throws InterruptedException {
    var responses = new RecordingStreamObserver<LinkResponse>();
    var requests =
        LinkServiceGrpc.newStub(channel)
            .withInterceptors(ProtocolHeaders.clientInterceptor("earshot"))
            .link(responses);
    Peer other = Peer.newBuilder().setId("other").setAddress("127.0.0.1:1").build();
    var greeting = Greeting.newBuilder().setFrom(other).setExpectedPeerId(self.getId());
    requests.onNext(LinkRequest.newBuilder().setGreeting(greeting).build());
    responses.next();
    return new Link(requests::onCompleted, responses);
  }

  private List<TestClient> connect(String subject, int connections) {
    List<TestClient> clients = new ArrayList<>();
    for (int i = 0; i < connections; i++) {
      clients.add(as(subject));
      clients.get(i).publish("default");
    }
    return clients;
  }

  private void assertTurnedAway(String subject, String cause) {
    TestClient extra = as(subject);
    assertRefused(() -> extra.publish("default"), RESOURCE_EXHAUSTED, cause);
    extra.post("default").isProblem(429, cause);
  }

  private static double refusals(String limit) {
    return metric("earshot_limit_refusals_total{limit=\"" + limit + "\"}");
  }
}

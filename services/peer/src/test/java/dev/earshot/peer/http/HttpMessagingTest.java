package dev.earshot.peer.http;

import static dev.earshot.peer.testing.EventSource.json;
import static io.restassured.RestAssured.given;
import static org.assertj.core.api.Assertions.assertThat;
import static org.hamcrest.Matchers.equalTo;

import com.google.protobuf.ByteString;
import dev.earshot.peer.testing.EventSource;
import dev.earshot.peer.testing.PeerFixture;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.Value;
import io.quarkus.test.junit.QuarkusTest;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@QuarkusTest
class HttpMessagingTest extends PeerFixture {
  @Test
  void anEmptyBodyPublishesWithAVersion7Id() {
    Map<String, String> reply =
        given().post("/v1/spaces/default/messages").then().statusCode(200).extract().path("$");

    assertThat(reply).containsOnlyKeys("id");
    assertThat(UUID.fromString(reply.get("id")).version()).isEqualTo(7);
    assertThat(UUID.fromString(reply.get("id")).variant()).isEqualTo(2);
  }

  @Test
  void aMessageArrivesAsItWasPublished() throws Exception {
    String message =
        """
        {'id':'whole','topic':'orders.eu','audience':'gpu','text':'naïve 😀\\n100%&a=b',
         'fields':{'big':9007199254740993,'min':-9223372036854775808,'x':1.0,'ok':true,'s':'1'},
         'headers':{'a':'b'},'content_type':'text/plain','priority':0,'preservation':9,
         'ttl':'1h30m'}""";
    try (var events = new EventSource("default", "topic=orders&attr=gpu&name=till")) {
      var ready = events.next("ready");
      publish("default", message).statusCode(200).body("id", equalTo("whole"));

      assertThat(ready.id()).isNotEmpty();
      assertThat(ready.data().get("name").asText()).isEqualTo("till");
      assertThat(ready.data().get("peer").asText()).isEqualTo("alpha");
      assertThat(events.next("message").data()).isEqualTo(json(message));
      publish("default", message).statusCode(200).body("duplicate", equalTo(true));
    }
  }

  @Test
  void aPayloadThatIsNotTextArrivesAsBase64() throws Exception {
    try (var events = new EventSource("default", "topic=binary")) {
      events.next("ready");
      publish("default", "{'id':'bytes','topic':'binary','base64':'/w\\nA='}").statusCode(200);

      assertThat(events.next("message").data())
          .isEqualTo(json("{'id':'bytes','topic':'binary','fields':{},'base64':'/wA='}"));
    }
  }

  @Test
  void everyParameterNarrowsTheSubscriptionEvenWhenSentAsTyped() throws Exception {
    try (var events =
        new EventSource(
            "default", "topic=rule&exact&attr=café&attr=c%2B%2B&filter=n>1&overflow=block")) {
      events.next("ready");

      assertDelivered(1, "'topic':'rule','audience':'café & c++','fields':{'n':2}");
      assertDelivered(0, "'topic':'rule.below','fields':{'n':2}");
      assertDelivered(0, "'topic':'rule','audience':'tea','fields':{'n':2}");
      assertDelivered(0, "'topic':'rule','fields':{'n':1}");
    }
  }

  @Test
  void aMemberChangesItsAttributes() throws Exception {
    try (var events = new EventSource("default", "topic=change&attr=old")) {
      String id = events.next("ready").data().get("member_id").asText();

      send("PUT", "/v1/spaces/default/members/" + id, "{'attributes':['new']}").statusCode(204);

      assertDelivered(0, "'topic':'change','audience':'old'");
      assertDelivered(1, "'topic':'change','audience':'new'");
    }
    assertProblem(
        send("PUT", "/v1/spaces/default/members/nobody", "{'attributes':[]}"), 404, "nobody");
  }

  @Test
  void lastEventIdWinsOverFrom() throws Exception {
    publish("default", "{'topic':'log','text':'one','retain':'10m'}").statusCode(200);
    publish("default", "{'topic':'other','retain':'10m'}").statusCode(200);
    publish("default", "{'topic':'log','text':'two','retain':'7d'}").statusCode(200);
    String cursor;
    try (var events = new EventSource("default", "topic=log&from=earliest")) {
      events.next("ready");
      var first = events.next("message");
      assertThat(first.data().get("retain").asText()).isEqualTo("10m");
      cursor = first.id();
    }

    try (var events =
        new EventSource("default", "topic=log&from=earliest", "Last-Event-ID: " + cursor)) {
      events.next("ready");
      assertThat(events.next("gap").data().get("reason").asText()).isEqualTo("reconnected");
      assertThat(events.next("message").data().get("text").asText()).isEqualTo("two");
    }
  }

  @Test
  @Tag("slow")
  void aQuietStreamGetsCommentsAndAClosedOneUnsubscribes() throws Exception {
    createSpace("{'name':'quiet'}");
    try (var events = new EventSource("quiet", "")) {
      events.next("ready");

      assertThat(events.block()).containsOnlyKeys("");
      awaitSubscriptions("quiet", 1);
    }
    awaitSubscriptions("quiet", 0);
  }

  @Test
  @Tag("slow")
  void aStalledReaderGetsAGapAndFillsNoHeap() throws Exception {
    String large = "{'topic':'flood','wait':true,'text':'" + "x".repeat(1 << 20) + "'}";
    try (var events = new EventSource("default", "topic=flood")) {
      events.next("ready");
      for (int i = 0; i < 40; i++) {
        publish("default", large).statusCode(200);
      }

      Map<String, String> event = events.block();
      while (!"gap".equals(event.get("event"))) {
        event = events.block();
        assertThat(event).as("an event before the keepalive").containsKey("event");
      }
      assertThat(json(event.get("data").replace("'", "")).get("reason").asText())
          .isEqualTo("overflow");
    }
  }

  @Test
  void aQueryIsAnsweredInJsonLines() throws Exception {
    createSpace("{'name':'music'}");
    var questions = new RecordingStreamObserver<AdvertiseResponse>();
    var advertiser = MessagingServiceGrpc.newStub(channel).advertise(questions);
    advertiser.onNext(
        AdvertiseRequest.newBuilder()
            .setAdvertisement(Advertisement.newBuilder().setSpace("music").setName("shelf"))
            .build());
    assertThat(questions.next().hasReady()).isTrue();

    var lines =
        CompletableFuture.supplyAsync(
            () -> send("POST", "/v1/spaces/music/queries", "{'filter':'n > 1','timeout':'30s'}"));
    AdvertiseResponse asked = questions.next();
    while (!asked.hasQuestion()) {
      asked = questions.next();
    }
    var record = DataRecord.newBuilder().putFields("n", Value.newBuilder().setIntValue(2).build());
    advertiser.onNext(
        AdvertiseRequest.newBuilder()
            .setAnswer(
                Answer.newBuilder()
                    .setQueryId(asked.getQuestion().getQueryId())
                    .addRecords(record.build())
                    .addRecords(record.setPayload(ByteString.copyFromUtf8("hi"))))
            .build());
    advertiser.onCompleted();

    assertThat(lines.get().statusCode(200).contentType("application/x-ndjson").extract().asString())
        .isEqualTo(
            """
            {"from":"shelf","record":{"n":2}}
            {"from":"shelf","record":{"n":2},"text":"hi"}
            {"asked":1,"answered":1,"complete":true,"missing":[],"unreachable":[]}
            """);
    assertThat(questions.end().isOk()).isTrue();
  }

  private static void assertDelivered(int count, String members) {
    publish("default", "{'wait':true," + members + "}")
        .statusCode(200)
        .body("delivered", equalTo(count))
        .body("complete", equalTo(true));
  }
}

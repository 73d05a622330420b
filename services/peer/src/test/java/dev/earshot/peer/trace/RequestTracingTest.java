package dev.earshot.peer.trace;

import static io.restassured.RestAssured.given;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.peer.testing.EventSource;
import dev.earshot.peer.testing.PeerFixture;
import dev.earshot.peer.testing.RecordedTraces;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.TraceContext;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.Metadata;
import io.grpc.stub.MetadataUtils;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;

@QuarkusTest
class RequestTracingTest extends PeerFixture {
  private static final String CLIENT_SPAN = "c".repeat(16);
  private static final Message MESSAGE = Message.newBuilder().setTopic("traced").build();

  @Inject RecordedTraces recorded;
  private final String trace = newTrace();

  @Test
  void anHttpHeaderReachesTheEventStreamAndLeavesUsersHeadersAlone() throws Exception {
    try (var events = new EventSource("default", "topic=traced")) {
      events.next("ready");
      given()
          .headers("traceparent", parentIn(trace), "tracestate", "vendor=x")
          .body("{\"topic\":\"traced\",\"retain\":\"1m\",\"headers\":{\"traceparent\":\"mine\"}}")
          .post("/v1/spaces/default/messages")
          .then()
          .statusCode(200);

      JsonNode message = events.next("message").data();
      SpanData delivery = awaitChain(trace, "publish", "broadcast", "deliver");
      assertThat(message.get("traceparent").asText())
          .isEqualTo("00-%s-%s-01", trace, delivery.getSpanId());
      assertThat(message.get("tracestate").asText()).isEqualTo("vendor=x");
      assertThat(message.get("headers")).isEqualTo(EventSource.json("{'traceparent':'mine'}"));
      assertThat(attribute(delivery, "messaging.message.id")).isEqualTo(message.get("id").asText());
    }
  }

  @Test
  void metadataContinuesInAPublishAndInAQuery() {
    MessagingServiceGrpc.newBlockingStub(under(trace))
        .publish(PublishRequest.newBuilder().setMessage(MESSAGE).build());
    String other = newTrace();
    MessagingServiceGrpc.newBlockingStub(under(other))
        .query(QueryRequest.newBuilder().setAudience("nobody").build())
        .forEachRemaining(summary -> {});

    awaitChain(trace, "publish", "broadcast");
    awaitChain(other, "query", "broadcast");
  }

  @Test
  void aStreamsMessagesHaveTheirOwnTracesAndTheStreamHasNone() throws Exception {
    String first = newTrace();
    String second = newTrace();
    try (var events =
        new EventSource("default", "topic=traced", "traceparent: " + parentIn(trace))) {
      events.next("ready");
      var results = new RecordingStreamObserver<PublishStreamResponse>();
      MessagingServiceGrpc.newStub(under(trace))
          .publishStream(results)
          .onNext(
              PublishStreamRequest.newBuilder()
                  .addAllMessages(List.of(in(first), MESSAGE, in(second)))
                  .build());

      assertThat(events.next("message").data().path("traceparent").asText()).contains(first);
      assertThat(events.next("message").data().has("traceparent")).isFalse();
      assertThat(events.next("message").data().path("traceparent").asText()).contains(second);
    }
    awaitChain(first, "publish", "broadcast", "deliver");
    awaitChain(second, "publish", "broadcast", "deliver");
    assertThat(spansOf(trace)).isEmpty();
  }

  @Test
  void aRefusalIsTheSpansError() {
    publish("default", "{'audience':'a &','traceparent':'" + parentIn(trace) + "'}")
        .statusCode(400);

    SpanData refused = awaitChain(trace, "publish");
    assertThat(refused.getStatus().getStatusCode()).isEqualTo(StatusCode.ERROR);
    assertThat(attribute(refused, "error.type")).isEqualTo("invalid");
  }

  /** Each span must be the child of the one before. Returns the last. */
  private SpanData awaitChain(String traceId, String... operations) {
    List<SpanData> spans =
        await().until(() -> spansOf(traceId), all -> all.size() == operations.length);
    SpanData last = null;
    for (String operation : operations) {
      String parent = last == null ? CLIENT_SPAN : last.getSpanId();
      last =
          spans.stream()
              .filter(span -> span.getParentSpanId().equals(parent))
              .findAny()
              .orElseThrow();
      assertThat(last.getName()).isEqualTo(operation + " default");
    }
    return last;
  }

  private List<SpanData> spansOf(String traceId) {
    return recorded.spans().stream().filter(span -> span.getTraceId().equals(traceId)).toList();
  }

  private Channel under(String traceId) {
    Metadata headers = new Metadata();
    headers.put(
        Metadata.Key.of("traceparent", Metadata.ASCII_STRING_MARSHALLER), parentIn(traceId));
    return ClientInterceptors.intercept(
        channel, MetadataUtils.newAttachHeadersInterceptor(headers));
  }

  private static Message in(String traceId) {
    return MESSAGE.toBuilder()
        .setTraceContext(TraceContext.newBuilder().setTraceparent(parentIn(traceId)))
        .build();
  }

  private static String attribute(SpanData span, String key) {
    return span.getAttributes().get(AttributeKey.stringKey(key));
  }

  private static String parentIn(String traceId) {
    return "00-" + traceId + "-" + CLIENT_SPAN + "-01";
  }

  private static String newTrace() {
    return UUID.randomUUID().toString().replace("-", "");
  }
}

package dev.earshot.client;

import static dev.earshot.client.FakePeer.next;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.Question;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import dev.earshot.v1.TraceContext;
import io.grpc.Status;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.context.Context;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

class TracingTest extends TwoPeers {
  private static final Message PLAIN = Message.newBuilder().setTopic("orders").build();
  private static final String PEERS_SPAN = "b".repeat(16);
  private static final TraceContext FROM_PEER =
      TraceContext.newBuilder()
          .setTraceparent("00-" + "a".repeat(32) + "-" + PEERS_SPAN + "-01")
          .build();

  private final InMemorySpanExporter exporter = InMemorySpanExporter.create();
  private final BlockingQueue<Span> current = new LinkedBlockingQueue<>();

  @Test
  void aPublishIsAProducerSpanUnderTheCallersAndCarriesIt() throws Exception {
    Span caller = sampleWith(Sampler.alwaysOn()).getTracer("test").spanBuilder("order").startSpan();
    var result =
        inBackground(Context.root().with(caller).wrapSupplier(() -> client.publish(PLAIN)));
    var call = next(first.publishes);
    call.finish(PublishResponse.getDefaultInstance());
    result.get();

    SpanData send = onlySpan("send default", SpanKind.PRODUCER);
    assertThat(send.getParentSpanContext()).isEqualTo(caller.getSpanContext());
    assertThat(call.request().getMessage().getTraceContext().getTraceparent())
        .isEqualTo("00-%s-%s-01", send.getTraceId(), send.getSpanId());
    assertThat(call.request().getMessage().getHeadersMap()).isEmpty();
  }

  @Test
  void anAsynchronousPublishEndsItsSpanWithItsOutcome() throws Exception {
    sampleWith(Sampler.alwaysOn());
    var result = client.publishAsync(PLAIN.toBuilder().setTraceContext(FROM_PEER).build());
    var batch = next(first.batches);
    assertThat(exporter.getFinishedSpanItems()).isEmpty();
    batch.fail(Status.INVALID_ARGUMENT, "no");

    assertThat(failureOf(result)).isInstanceOf(EarshotException.class);
    SpanData send = onlySpan("send default", SpanKind.PRODUCER);
    assertThat(send.getParentSpanId()).isEqualTo(PEERS_SPAN);
    assertThat(send.getAttributes().get(AttributeKey.stringKey("error.type")))
        .isEqualTo("invalid_argument");
  }

  @Test
  void aDecisionNotToSampleIsPassedOnAndNoDecisionIsNot() throws Exception {
    assertThat(published().hasTraceContext()).isFalse();
    use(builder(Duration.ofHours(1)).openTelemetry(OpenTelemetry.noop()));
    assertThat(published().hasTraceContext()).isFalse();

    sampleWith(Sampler.alwaysOff());
    Message declined = published();
    assertThat(declined.hasTraceContext()).isTrue();
    assertThat(declined.getTraceContext().getSerializedSize()).isZero();
  }

  @Test
  void aHandlerRunsInAConsumerSpanOfASampledMessageOnly() throws Exception {
    sampleWith(Sampler.alwaysOn());
    client.subscribe(SubscribeRequest.getDefaultInstance(), event -> current.add(Span.current()));
    SubscribeResponse.Builder events = SubscribeResponse.newBuilder();
    events.addEvents(Event.newBuilder().setMessage(PLAIN.toBuilder().setTraceContext(FROM_PEER)));
    next(first.subscriptions).send(events.addEvents(Event.newBuilder().setMessage(PLAIN)).build());

    List<Span> readySampledPlain = List.of(next(current), next(current), next(current));
    SpanData process = onlySpan("process default", SpanKind.CONSUMER);
    assertThat(process.getParentSpanId()).isEqualTo(PEERS_SPAN);
    assertThat(readySampledPlain)
        .map(span -> span.getSpanContext().getSpanId())
        .containsExactly("0".repeat(16), process.getSpanId(), "0".repeat(16));
  }

  @Test
  void aResponderRunsInTheQuerysTrace() throws Exception {
    sampleWith(Sampler.alwaysOn());
    client.advertise(
        Advertisement.getDefaultInstance(),
        question -> {
          current.add(Span.current());
          return List.of();
        });
    Question.Builder question = Question.newBuilder().setTraceContext(FROM_PEER);
    next(first.advertisements).send(AdvertiseResponse.newBuilder().setQuestion(question).build());

    SpanData process = onlySpan("process default", SpanKind.CONSUMER);
    assertThat(process.getParentSpanId()).isEqualTo(PEERS_SPAN);
    assertThat(next(current).getSpanContext()).isEqualTo(process.getSpanContext());
  }

  private OpenTelemetry sampleWith(Sampler sampler) {
    var provider =
        SdkTracerProvider.builder()
            .setSampler(sampler)
            .addSpanProcessor(SimpleSpanProcessor.create(exporter));
    OpenTelemetry telemetry =
        OpenTelemetrySdk.builder().setTracerProvider(provider.build()).build();
    use(builder(Duration.ofHours(1)).openTelemetry(telemetry));
    return telemetry;
  }

  private Message published() throws Exception {
    var result = inBackground(() -> client.publish(PLAIN));
    var call = next(first.publishes);
    call.finish(PublishResponse.getDefaultInstance());
    result.get();
    return call.request().getMessage();
  }

  private SpanData onlySpan(String name, SpanKind kind) {
    List<SpanData> spans = await().until(exporter::getFinishedSpanItems, all -> !all.isEmpty());
    assertThat(spans)
        .singleElement()
        .returns(name, SpanData::getName)
        .returns(kind, SpanData::getKind);
    return spans.get(0);
  }
}

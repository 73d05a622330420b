package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.HostAndPort;
import dev.earshot.client.EarshotClient;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.SubscribeRequest;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.context.Context;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporter;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.resources.Resource;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;

/** Publishes one retained message to a subscriber on each peer, and prints its trace's id. */
final class TracedPublish {
  private static final String JAEGER = "http://earshot-jaeger:4318/v1/traces";

  private TracedPublish() {}

  static void run(List<String> peerHosts) {
    var exporter = OtlpHttpSpanExporter.builder().setEndpoint(JAEGER).build();
    var tracing =
        SdkTracerProvider.builder()
            .setResource(Resource.builder().put("service.name", "client").build())
            .addSpanProcessor(SimpleSpanProcessor.create(exporter))
            .build();
    try (var telemetry = OpenTelemetrySdk.builder().setTracerProvider(tracing).build()) {
      List<EarshotClient> clients =
          peerHosts.stream()
              .map(host -> List.of(HostAndPort.fromParts(host, 7400).toString()))
              .map(
                  address ->
                      PodClient.asAdmin(address)
                          .tlsServerName("earshot")
                          .openTelemetry(telemetry)
                          .connect())
              .toList();
      Span span = telemetry.getTracer("test").spanBuilder("test").startSpan();
      publish(clients, span);
      span.end();
      System.out.println(span.getSpanContext().getTraceId());
    }
  }

  private static void publish(List<EarshotClient> clients, Span span) {
    String topic = "test." + UUID.randomUUID();
    AtomicInteger received = new AtomicInteger();
    for (EarshotClient client : clients) {
      client.subscribe(
          SubscribeRequest.newBuilder().setTopic(topic).build(),
          event -> received.addAndGet(event.hasMessage() ? 1 : 0));
    }
    PublishRequest request =
        PublishRequest.newBuilder()
            .setMessage(Messages.retained().setTopic(topic))
            .setWait(true)
            .build();
    Runnable publish =
        () -> assertThat(clients.get(0).publish(request).getDelivered()).isEqualTo(clients.size());
    Context.current().with(span).wrap(publish).run();
    await("each subscriber").until(() -> received.get() == clients.size());
    clients.forEach(EarshotClient::close);
  }
}

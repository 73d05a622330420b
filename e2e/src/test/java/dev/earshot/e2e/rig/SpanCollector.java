package dev.earshot.e2e.rig;

import com.google.protobuf.ByteString;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceRequest;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceResponse;
import io.opentelemetry.proto.collector.trace.v1.TraceServiceGrpc;
import io.opentelemetry.proto.common.v1.KeyValue;
import io.opentelemetry.proto.trace.v1.ResourceSpans;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;

/** Takes spans over OTLP on loopback, and those of this JVM's clients directly. */
public final class SpanCollector extends TraceServiceGrpc.TraceServiceImplBase
    implements AutoCloseable {
  private record Span(String parentId, String label) {}

  private final Map<String, Span> received = new ConcurrentHashMap<>();
  private final Queue<String> exported = new ConcurrentLinkedQueue<>();
  private final InMemorySpanExporter local = InMemorySpanExporter.create();
  private final Server server;

  public SpanCollector() throws IOException {
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(this)
            .build()
            .start();
  }

  public String address() {
    return "127.0.0.1:" + server.getPort();
  }

  /** Samples everything. Its spans are made by {@code client}. */
  public OpenTelemetry telemetry() {
    var provider = SdkTracerProvider.builder().addSpanProcessor(SimpleSpanProcessor.create(local));
    return OpenTelemetrySdk.builder().setTracerProvider(provider.build()).build();
  }

  /**
   * Each span with its ancestors, as in {@code send@client publish@peer-0}. The path of one whose
   * ancestors have not all come begins with {@code ?}.
   */
  public List<String> paths() {
    Map<String, Span> all = new HashMap<>(received);
    for (var span : local.getFinishedSpanItems()) {
      String parent =
          span.getParentSpanContext().isValid() ? span.getTraceId() + span.getParentSpanId() : "";
      all.put(
          span.getTraceId() + span.getSpanId(), new Span(parent, label(span.getName(), "client")));
    }
    return all.values().stream().map(span -> pathOf(span, all)).sorted().toList();
  }

  /** All that the services and the clients have exported, as text. */
  public String everything() {
    return String.join("", exported) + local.getFinishedSpanItems();
  }

  @Override
  public void export(
      ExportTraceServiceRequest request, StreamObserver<ExportTraceServiceResponse> response) {
    exported.add(request.toString());
    request.getResourceSpansList().forEach(this::take);
    response.onNext(ExportTraceServiceResponse.getDefaultInstance());
    response.onCompleted();
  }

  @Override
  public void close() {
    server.shutdownNow();
  }

  private void take(ResourceSpans batch) {
    Map<String, String> resource =
        batch.getResource().getAttributesList().stream()
            .collect(Collectors.toMap(KeyValue::getKey, pair -> pair.getValue().getStringValue()));
    String service = resource.get("service.name");
    String maker = service.equals("peer") ? resource.get("service.instance.id") : service;
    for (var scope : batch.getScopeSpansList()) {
      for (var span : scope.getSpansList()) {
        String trace = hex(span.getTraceId());
        String parent = span.getParentSpanId().isEmpty() ? "" : trace + hex(span.getParentSpanId());
        received.put(trace + hex(span.getSpanId()), new Span(parent, label(span.getName(), maker)));
      }
    }
  }

  private static String pathOf(Span span, Map<String, Span> all) {
    if (span == null) {
      return "?";
    }
    return span.parentId().isEmpty()
        ? span.label()
        : pathOf(all.get(span.parentId()), all) + " " + span.label();
  }

  /** Leaves out the space, and a method's service. */
  private static String label(String name, String maker) {
    return name.replaceAll(".*/| .*", "") + "@" + maker;
  }

  private static String hex(ByteString id) {
    return HexFormat.of().formatHex(id.toByteArray());
  }
}

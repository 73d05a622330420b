package dev.earshot.peer.testing;

import dev.earshot.rpc.trace.SamplingTracer;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import io.quarkus.test.Mock;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.List;

/** Keeps spans in memory. The peer under test traces what its clients have sampled, and no more. */
@Singleton
public final class RecordedTraces {
  private final InMemorySpanExporter exporter = InMemorySpanExporter.create();

  public List<SpanData> spans() {
    return exporter.getFinishedSpanItems();
  }

  @Produces
  @Singleton
  @Mock
  SamplingTracer tracer() {
    var provider =
        SdkTracerProvider.builder().addSpanProcessor(SimpleSpanProcessor.create(exporter));
    return new SamplingTracer(provider.build(), 0);
  }
}

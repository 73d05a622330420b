package dev.earshot.peer.testing;

import dev.earshot.kit.trace.Traces;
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

  public Traces withRatio(double ratio) {
    var provider =
        SdkTracerProvider.builder().addSpanProcessor(SimpleSpanProcessor.create(exporter));
    return new Traces(provider.build(), ratio);
  }

  public List<SpanData> spans() {
    return exporter.getFinishedSpanItems();
  }

  @Produces
  @Singleton
  @Mock
  Traces traces() {
    return withRatio(0);
  }
}

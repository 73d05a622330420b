package dev.earshot.kit;

import static org.assertj.core.api.Assertions.assertThat;

import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import io.smallrye.config.SmallRyeConfigBuilder;
import org.junit.jupiter.api.Test;

class TracingTest {
  private static final String READ = "earshot.cache.v1.CacheService/Read";

  @Test
  void tracingIsOffUntilACollectorIsNamed() {
    var without = new SmallRyeConfigBuilder().withSources(new TracingConfig()).build();
    assertThat(without.getValue("quarkus.otel.sdk.disabled", Boolean.class)).isTrue();

    var with =
        new SmallRyeConfigBuilder()
            .withSources(new TracingConfig())
            .withDefaultValue("earshot.otlp-endpoint", "jaeger:4317")
            .build();
    assertThat(with.getValue("quarkus.otel.sdk.disabled", Boolean.class)).isFalse();
    assertThat(with.getValue("quarkus.otel.exporter.otlp.endpoint", String.class))
        .isEqualTo("http://jaeger:4317");
  }

  @Test
  void pollsJoinTracesButStartNone() {
    var sampler = new QuietPolling.WithoutPolls(Sampler.alwaysOn());
    try (var provider = SdkTracerProvider.builder().setSampler(sampler).build()) {
      Tracer tracer = provider.get("test");
      Span append = tracer.spanBuilder("earshot.cache.v1.CacheService/Append").startSpan();
      Span read = tracer.spanBuilder(READ).startSpan();
      Span post = tracer.spanBuilder("POST").setAttribute("url.path", "/" + READ).startSpan();
      Span child = tracer.spanBuilder(READ).setParent(Context.root().with(append)).startSpan();

      assertThat(append.isRecording()).isTrue();
      assertThat(read.isRecording()).isFalse();
      assertThat(post.isRecording()).isFalse();
      assertThat(child.isRecording()).isTrue();
    }
  }
}

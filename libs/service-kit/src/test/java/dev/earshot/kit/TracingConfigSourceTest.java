package dev.earshot.kit;

import static org.assertj.core.api.Assertions.assertThat;

import io.smallrye.config.SmallRyeConfigBuilder;
import org.junit.jupiter.api.Test;

class TracingConfigSourceTest {
  @Test
  void tracingIsOffUntilACollectorIsNamed() {
    var without = new SmallRyeConfigBuilder().withSources(new TracingConfigSource()).build();
    assertThat(without.getValue("quarkus.otel.sdk.disabled", Boolean.class)).isTrue();

    var with =
        new SmallRyeConfigBuilder()
            .withSources(new TracingConfigSource())
            .withDefaultValue("earshot.otlp-endpoint", "jaeger:4317")
            .build();
    assertThat(with.getValue("quarkus.otel.sdk.disabled", Boolean.class)).isFalse();
    assertThat(with.getValue("quarkus.otel.exporter.otlp.endpoint", String.class))
        .isEqualTo("http://jaeger:4317");
  }
}

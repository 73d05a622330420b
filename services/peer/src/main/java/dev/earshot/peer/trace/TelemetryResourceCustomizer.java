package dev.earshot.peer.trace;

import dev.earshot.wire.common.Peer;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdkBuilder;
import io.quarkus.opentelemetry.runtime.AutoConfiguredOpenTelemetrySdkBuilderCustomizer;
import jakarta.inject.Singleton;

/**
 * Adds the peer's name to the OpenTelemetry resource, so that every span says which peer made it.
 */
@Singleton
final class TelemetryResourceCustomizer implements AutoConfiguredOpenTelemetrySdkBuilderCustomizer {
  private final Peer self;

  TelemetryResourceCustomizer(Peer self) {
    this.self = self;
  }

  @Override
  public void customize(AutoConfiguredOpenTelemetrySdkBuilder builder) {
    builder.addResourceCustomizer(
        (resource, config) ->
            resource.toBuilder().put("service.instance.id", self.getName()).build());
  }
}

package dev.earshot.peer.trace;

import dev.earshot.wire.common.Peer;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdkBuilder;
import io.quarkus.opentelemetry.runtime.AutoConfiguredOpenTelemetrySdkBuilderCustomizer;
import jakarta.inject.Singleton;

/** Has every span say which peer made it. */
@Singleton
final class PeerResource implements AutoConfiguredOpenTelemetrySdkBuilderCustomizer {
  private final Peer self;

  PeerResource(Peer self) {
    this.self = self;
  }

  @Override
  public void customize(AutoConfiguredOpenTelemetrySdkBuilder builder) {
    builder.addResourceCustomizer(
        (resource, config) ->
            resource.toBuilder().put("service.instance.id", self.getName()).build());
  }
}

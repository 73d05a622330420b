package dev.earshot.kit;

import dev.earshot.wire.bootstrap.BootstrapServiceGrpc;
import dev.earshot.wire.cache.CacheServiceGrpc;
import dev.earshot.wire.directory.DirectoryServiceGrpc;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.context.Context;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdkBuilder;
import io.opentelemetry.sdk.trace.data.LinkData;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import io.opentelemetry.sdk.trace.samplers.SamplingResult;
import io.quarkus.opentelemetry.runtime.AutoConfiguredOpenTelemetrySdkBuilderCustomizer;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Set;

/** Keeps the calls that are made all day long from starting traces. They can still join one. */
@Singleton
final class QuietPolling implements AutoConfiguredOpenTelemetrySdkBuilderCustomizer {
  private static final AttributeKey<String> URL_PATH = AttributeKey.stringKey("url.path");
  private static final Set<String> POLLS =
      Set.of(
          BootstrapServiceGrpc.getRenewMethod().getFullMethodName(),
          CacheServiceGrpc.getReadMethod().getFullMethodName(),
          DirectoryServiceGrpc.getFollowMethod().getFullMethodName(),
          "grpc.health.v1.Health/Check");

  @Override
  public void customize(AutoConfiguredOpenTelemetrySdkBuilder builder) {
    builder.addSamplerCustomizer((configured, properties) -> new WithoutPolls(configured));
  }

  record WithoutPolls(Sampler configured) implements Sampler {
    @Override
    public SamplingResult shouldSample(
        Context parent,
        String traceId,
        String name,
        SpanKind kind,
        Attributes attributes,
        List<LinkData> links) {
      if (isPoll(name, attributes) && !Span.fromContext(parent).getSpanContext().isSampled()) {
        return SamplingResult.drop();
      }
      return configured.shouldSample(parent, traceId, name, kind, attributes, links);
    }

    @Override
    public String getDescription() {
      return "WithoutPolls{" + configured.getDescription() + "}";
    }

    /** A call has a gRPC span, named for its method, and an HTTP span with that as its path. */
    private static boolean isPoll(String name, Attributes attributes) {
      String path = attributes.get(URL_PATH);
      return POLLS.contains(name)
          || (path != null && path.startsWith("/") && POLLS.contains(path.substring(1)));
    }
  }
}

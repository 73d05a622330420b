package dev.earshot.kit;

import com.google.common.primitives.Doubles;
import dev.earshot.rpc.trace.SamplingTracer;
import io.opentelemetry.api.OpenTelemetry;
import io.quarkus.runtime.Startup;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/** Turns the configuration into {@link SamplingTracer}. */
@Singleton
final class TracingBeans {
  @Produces
  @Singleton
  @Startup
  SamplingTracer tracer(
      OpenTelemetry telemetry,
      @ConfigProperty(name = "earshot.otlp-endpoint") Optional<String> endpoint,
      @ConfigProperty(name = "earshot.trace-ratio") Optional<String> ratio) {
    double checked = ratio(ratio.orElse("0.01"));
    return endpoint.orElse("").isBlank()
        ? SamplingTracer.OFF
        : new SamplingTracer(telemetry.getTracerProvider(), checked);
  }

  static double ratio(String text) {
    Double ratio = Doubles.tryParse(text.strip());
    if (ratio == null || ratio.isNaN() || ratio < 0 || ratio > 1) {
      throw new IllegalArgumentException(
          "earshot.trace-ratio must be a number from 0 to 1, not \"" + text + '"');
    }
    return ratio;
  }
}

package dev.earshot.kit.trace;

import com.google.common.primitives.Doubles;
import io.opentelemetry.api.OpenTelemetry;
import io.quarkus.runtime.Startup;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/** Turns the configuration into {@link Traces}. */
@Singleton
final class TraceBeans {
  @Produces
  @Singleton
  @Startup
  Traces traces(
      OpenTelemetry telemetry,
      @ConfigProperty(name = "earshot.otlp-endpoint") Optional<String> endpoint,
      @ConfigProperty(name = "earshot.trace-ratio") Optional<String> ratio) {
    double checked = ratio(ratio.orElse("0.01"));
    return endpoint.orElse("").isBlank()
        ? Traces.OFF
        : new Traces(telemetry.getTracerProvider(), checked);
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

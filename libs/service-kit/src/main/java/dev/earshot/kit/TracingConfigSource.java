package dev.earshot.kit;

import io.smallrye.config.ConfigSourceContext;
import io.smallrye.config.ConfigSourceFactory;
import io.smallrye.config.ConfigValue;
import io.smallrye.config.PropertiesConfigSource;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.config.spi.ConfigSource;

/**
 * Turns tracing on only when {@code earshot.otlp-endpoint} names a collector. Left alone, Quarkus
 * would export to a default address and log each failure.
 */
public final class TracingConfigSource implements ConfigSourceFactory {
  private static final String DISABLED = "quarkus.otel.sdk.disabled";

  @Override
  public Iterable<ConfigSource> getConfigSources(ConfigSourceContext context) {
    ConfigValue configured = context.getValue("earshot.otlp-endpoint");
    String endpoint = configured == null ? null : configured.getValue();
    Map<String, String> derived =
        endpoint == null || endpoint.isBlank()
            ? Map.of(DISABLED, "true")
            : Map.of(DISABLED, "false", "quarkus.otel.exporter.otlp.endpoint", url(endpoint));
    return List.of(new PropertiesConfigSource(derived, "tracing", ConfigSource.DEFAULT_ORDINAL));
  }

  /** Takes host:port too, like every other address in the configuration. */
  private static String url(String endpoint) {
    return endpoint.contains("://") ? endpoint : "http://" + endpoint;
  }
}

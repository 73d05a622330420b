package dev.earshot.kit.tls;

import io.smallrye.config.ConfigSourceContext;
import io.smallrye.config.ConfigSourceFactory;
import io.smallrye.config.ConfigValue;
import io.smallrye.config.PropertiesConfigSource;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.config.spi.ConfigSource;

/** With {@code earshot.tls.dir}, the HTTPS server takes the port and there is no other. */
public final class TlsPort implements ConfigSourceFactory {
  @Override
  public Iterable<ConfigSource> getConfigSources(ConfigSourceContext context) {
    ConfigValue dir = context.getValue(TlsBeans.DIR);
    if (dir == null || dir.getValue() == null || dir.getValue().isEmpty()) {
      return List.of();
    }
    Map<String, String> derived =
        Map.of(
            "quarkus.http.insecure-requests", "disabled",
            "quarkus.http.ssl-port", "${earshot.port}");
    return List.of(new PropertiesConfigSource(derived, "tls", ConfigSource.DEFAULT_ORDINAL));
  }
}

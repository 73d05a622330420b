package dev.earshot.kit;

import dev.earshot.rpc.tls.ClusterTls;
import io.smallrye.config.ConfigSourceContext;
import io.smallrye.config.ConfigSourceFactory;
import io.smallrye.config.ConfigValue;
import io.smallrye.config.PropertiesConfigSource;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.config.spi.ConfigSource;

/**
 * With {@code earshot.tls.dir} set, configures Quarkus to serve only HTTPS on {@code earshot.port}.
 */
public final class TlsPortConfigSource implements ConfigSourceFactory {
  @Override
  public Iterable<ConfigSource> getConfigSources(ConfigSourceContext context) {
    ConfigValue dir = context.getValue(ClusterTls.DIR_KEY);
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

package dev.earshot.peer.opax;

import dev.earshot.kit.ListenAddressCheck;
import io.quarkus.runtime.configuration.ConfigurationException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.eclipse.microprofile.config.Config;

/**
 * The keys below {@code earshot.opax}. Settings that are unsafe or make no sense stop the start.
 */
record OpaxServerSettings(
    String host, int port, Optional<Path> clientCa, int maxConnections, Duration frameTimeout) {
  static final String CLIENT_CA = "earshot.opax.client-ca-file";

  private static final int MAX_PORT = 65_535;

  OpaxServerSettings {
    check(port >= 1 && port <= MAX_PORT, "earshot.opax.port must be 1 to 65535, not " + port);
    check(maxConnections >= 1, "earshot.opax.max-connections must be at least 1");
    check(frameTimeout.toMillis() >= 1, "earshot.opax.frame-timeout must be positive");
    check(
        clientCa.isPresent() || ListenAddressCheck.isLoopback(host),
        ("Refusing to open the OPAX port on %s: off loopback it needs TLS and client certificates."
                + " Set earshot.tls.dir and %s.")
            .formatted(host, CLIENT_CA));
  }

  /** Empty while the port is off. */
  static Optional<OpaxServerSettings> read(Config config) {
    return config
        .getOptionalValue("earshot.opax.port", Integer.class)
        .map(
            port ->
                new OpaxServerSettings(
                    config.getValue("earshot.opax.host", String.class),
                    port,
                    config.getOptionalValue(CLIENT_CA, Path.class),
                    config.getValue("earshot.opax.max-connections", Integer.class),
                    config.getValue("earshot.opax.frame-timeout", Duration.class)));
  }

  private static void check(boolean holds, String otherwise) {
    if (!holds) {
      throw new ConfigurationException(otherwise);
    }
  }
}

package dev.earshot.peer.identity;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * The keys below {@code earshot.auth}. Either {@code jwks} or {@code kubernetes} turns
 * authentication on.
 */
@ConfigMapping(prefix = "earshot.auth")
public interface AuthConfig {
  /**
   * Takes the issuer and the key set's location from the pod's service account, unless they are
   * given.
   */
  @WithDefault("false")
  boolean kubernetes();

  /** A file or an https URL. */
  Optional<String> jwks();

  Optional<Path> jwksCaFile();

  Optional<Path> jwksTokenFile();

  @WithDefault("1m")
  Duration jwksRefresh();

  Optional<String> issuer();

  Optional<String> audience();

  Optional<List<String>> admins();
}

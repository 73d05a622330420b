package dev.earshot.kit.tls;

import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.arc.Unremovable;
import io.quarkus.runtime.configuration.ConfigurationException;
import io.quarkus.vertx.http.HttpServerOptionsCustomizer;
import io.vertx.core.http.HttpServerOptions;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.nio.file.Path;
import java.util.Optional;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/** Turns the configuration into a process's TLS. */
@Singleton
final class TlsBeans {
  static final String DIR = "earshot.tls.dir";

  @Produces
  @Singleton
  @SuppressWarnings("UnusedException") // With a cause, Quarkus prints a stack trace.
  ClusterTls tls(
      @ConfigProperty(name = DIR) Optional<Path> dir,
      @ConfigProperty(name = "earshot.tls.identity") String identity,
      MeterRegistry registry) {
    try {
      return dir.map(path -> ClusterTls.follow(path, identity, registry))
          .orElseGet(ClusterTls::off);
    } catch (IllegalArgumentException e) {
      throw new ConfigurationException("Cannot use " + DIR + ": " + e.getMessage());
    }
  }

  void close(@Disposes ClusterTls tls) {
    tls.close();
  }

  @Produces
  @Singleton
  @Unremovable
  HttpServerOptionsCustomizer server(ClusterTls tls) {
    return new HttpServerOptionsCustomizer() {
      @Override
      public void customizeHttpsServer(HttpServerOptions options) {
        if (tls.isOn()) {
          tls.serve(options);
        }
      }
    };
  }
}

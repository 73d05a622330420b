package dev.earshot.kit;

import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.rpc.tls.ClusterTls;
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

/** Builds a process's TLS, and the check on internal calls, from the configuration. */
@Singleton
final class TlsBeans {

  @Produces
  @Singleton
  @SuppressWarnings("UnusedException") // With a cause, Quarkus prints a stack trace.
  ClusterTls tls(
      @ConfigProperty(name = ClusterTls.DIR_KEY) Optional<Path> dir,
      @ConfigProperty(name = "earshot.tls.identity") String identity,
      MeterRegistry registry) {
    try {
      return dir.map(path -> ClusterTls.follow(path, identity, registry))
          .orElseGet(ClusterTls::off);
    } catch (IllegalArgumentException e) {
      throw new ConfigurationException("Cannot use " + ClusterTls.DIR_KEY + ": " + e.getMessage());
    }
  }

  void close(@Disposes ClusterTls tls) {
    tls.close();
  }

  /**
   * For {@code @RegisterInterceptor}. It is made before the port opens, in every process that has
   * an internal service.
   */
  @Produces
  @Singleton
  @Unremovable
  InternalCallInterceptor internalCalls(
      @ConfigProperty(name = "earshot.cluster") String cluster,
      @ConfigProperty(name = "quarkus.http.host") String host,
      @ConfigProperty(name = "earshot.insecure") boolean insecure,
      ClusterTls tls) {
    ListenAddressCheck.checkInternalService(host, tls, insecure);
    return new InternalCallInterceptor(cluster, tls);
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

package dev.earshot.operator;

import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.eclipse.microprofile.config.ConfigProvider;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Runs the controllers, unless this process is a replay's probe. */
@Readiness
@Singleton
final class Lifecycle implements HealthCheck {
  private static final Logger LOG = Logger.getLogger(Lifecycle.class);

  private final boolean isProbe;
  private volatile @Nullable Controllers controllers;
  private @Nullable KubernetesClient client;

  Lifecycle(@ConfigProperty(name = "earshot.probe") Optional<String> probe) {
    isProbe = probe.isPresent();
  }

  void starting(@Observes StartupEvent event, MeterRegistry metrics) {
    if (!isProbe) {
      OperatorConfig config = OperatorConfig.read(ConfigProvider.getConfig());
      client = Clients.kubernetes(Config.autoConfigure(null), metrics);
      var started = new Controllers(config, client, metrics, Lifecycle::deposed);
      controllers = started;
      started.start();
    }
  }

  /** Reconcilers cannot go back to standing by, so the process starts over. */
  private static void deposed() {
    LOG.error("The Lease is lost, so the operator stops");
    Quarkus.asyncExit(1);
  }

  /** A standby is ready too, or a rolling upgrade would wait for it forever. */
  @Override
  public HealthCheckResponse call() {
    Controllers running = controllers;
    return HealthCheckResponse.named("watches")
        .status(isProbe || (running != null && running.isWatching()))
        .build();
  }

  void stopping(@Observes ShutdownEvent event) {
    Controllers running = controllers;
    if (running != null) {
      running.close();
    }
    if (client != null) {
      client.close();
    }
  }
}

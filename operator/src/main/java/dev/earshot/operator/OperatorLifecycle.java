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

/**
 * Starts and stops the controllers with the process, and reports its readiness. A replay's probe
 * runs the same image, without controllers.
 */
@Readiness
@Singleton
final class OperatorLifecycle implements HealthCheck {
  private static final Logger LOG = Logger.getLogger(OperatorLifecycle.class);

  private final boolean isProbe;
  private volatile @Nullable ControllerManager controllers;
  private @Nullable KubernetesClient client;

  OperatorLifecycle(@ConfigProperty(name = "earshot.probe") Optional<String> probe) {
    isProbe = probe.isPresent();
  }

  void starting(@Observes StartupEvent event, MeterRegistry metrics) {
    if (!isProbe) {
      OperatorConfig config = OperatorConfig.read(ConfigProvider.getConfig());
      client = ApiClientFactory.kubernetes(Config.autoConfigure(null), metrics);
      var started = new ControllerManager(config, client, metrics, OperatorLifecycle::onLeaseLost);
      controllers = started;
      started.start();
    }
  }

  /** Reconcilers cannot go back to standing by, so the process starts over. */
  private static void onLeaseLost() {
    LOG.error("The Lease is lost, so the operator stops");
    Quarkus.asyncExit(1);
  }

  /** A standby is ready too, or a rolling upgrade would wait for it forever. */
  @Override
  public HealthCheckResponse call() {
    ControllerManager running = controllers;
    return HealthCheckResponse.named("watches")
        .status(isProbe || (running != null && running.isWatching()))
        .build();
  }

  void stopping(@Observes ShutdownEvent event) {
    ControllerManager running = controllers;
    if (running != null) {
      running.close();
    }
    if (client != null) {
      client.close();
    }
  }
}

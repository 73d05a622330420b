package dev.earshot.cache;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.SqlExecutor;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.configuration.MemorySize;
import io.vertx.core.Vertx;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;

/** Creates the sync cache's CDI beans, metrics and health check. */
@Singleton
final class CacheBeans {
  private static final long METRICS_MILLIS = 5_000;

  @Produces
  @Singleton
  LogStore store(
      Database database,
      @ConfigProperty(name = CapacityLimits.MAX_BYTES) MemorySize maxSize,
      @ConfigProperty(name = CapacityLimits.MAX_SPACE_BYTES) Optional<MemorySize> maxSpaceSize,
      Vertx vertx,
      MeterRegistry meters) {
    long maxBytes = maxSize.asLongValue();
    var capacity =
        CapacityLimits.ofBytes(
            maxBytes, maxSpaceSize.map(MemorySize::asLongValue).orElse(maxBytes - maxBytes / 2));
    var store = new LogStore(database, capacity, SqlExecutor::nowMillis);
    store.start().join();
    var metrics = new CacheMetrics(database, capacity, meters);
    vertx.setPeriodic(1, METRICS_MILLIS, timer -> metrics.refresh());
    return store;
  }

  @Produces
  @Singleton
  MaintenanceThread start(LogStore store) {
    var maintenance = new MaintenanceThread(store);
    maintenance.start();
    return maintenance;
  }

  void stop(@Disposes MaintenanceThread maintenance) {
    maintenance.close();
  }

  @Produces
  @Singleton
  @Liveness
  HealthCheck maintenanceIsAlive(MaintenanceThread maintenance) {
    return () -> HealthCheckResponse.named("housekeeper").status(maintenance.isAlive()).build();
  }
}

package dev.earshot.cache;

import dev.earshot.kit.store.Database;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.configuration.MemorySize;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;

/** Puts the cache together. */
@Singleton
final class CacheBeans {
  @Produces
  @Singleton
  LogStore store(
      Database database,
      @ConfigProperty(name = "earshot.cache.max-bytes") MemorySize maxSize,
      MeterRegistry meters) {
    var capacity = Capacity.ofBytes(maxSize.asLongValue());
    var store = new LogStore(database, capacity, System::currentTimeMillis);
    Gauge.builder("earshot.cache.max.bytes", capacity::maxBytes).register(meters);
    Gauge.builder("earshot.cache.used.bytes", () -> store.usedBytes().join()).register(meters);
    return store;
  }

  @Produces
  @Singleton
  Housekeeper start(LogStore store) {
    var housekeeper = new Housekeeper(store);
    housekeeper.start();
    return housekeeper;
  }

  void stop(@Disposes Housekeeper housekeeper) {
    housekeeper.close();
  }

  @Produces
  @Singleton
  @Liveness
  HealthCheck housekeeperIsAlive(Housekeeper housekeeper) {
    return () -> HealthCheckResponse.named("housekeeper").status(housekeeper.isAlive()).build();
  }
}

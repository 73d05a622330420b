package dev.earshot.directory;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.SqlExecutor;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.ShutdownEvent;
import io.vertx.core.Vertx;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.concurrent.TimeUnit;

/** Creates the space directory's CDI beans, timers and gauges. */
@Singleton
final class DirectoryBeans {
  private static final long TICK_MILLIS = 100;

  @Produces
  @Singleton
  CatalogueFollowerRegistry followers(Database database, Vertx vertx, MeterRegistry meters) {
    SpaceCatalogueSnapshot stored = database.read(sql -> new SpaceTable(sql).load()).join();
    var followers = new CatalogueFollowerRegistry(stored, DirectoryBeans::uptimeMillis);
    vertx.setPeriodic(TICK_MILLIS, timer -> followers.tick());
    Gauge.builder("earshot.directory.followers", followers::size).register(meters);
    Gauge.builder("earshot.directory.spaces", () -> followers.snapshot().spaces().size())
        .register(meters);
    return followers;
  }

  @Produces
  @Singleton
  ReplicaCoordinator replicas(Database database, CatalogueFollowerRegistry followers, Vertx vertx) {
    if (!database.isShared()) {
      return new SingleReplicaCoordinator(followers);
    }
    var replicas =
        new DatabaseReplicaCoordinator(
            database, followers, SqlExecutor::nowMillis, DirectoryBeans::uptimeMillis);
    replicas.exchange().join();
    vertx.setPeriodic(TICK_MILLIS, timer -> replicas.tick());
    return replicas;
  }

  void stop(@Observes ShutdownEvent stopping, ReplicaCoordinator replicas) {
    replicas.retire();
  }

  private static long uptimeMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }
}

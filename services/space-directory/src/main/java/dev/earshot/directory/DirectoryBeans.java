package dev.earshot.directory;

import dev.earshot.kit.store.Database;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Vertx;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.concurrent.TimeUnit;

/** Puts the directory together. */
@Singleton
final class DirectoryBeans {
  private static final long TICK_MILLIS = 100;

  @Produces
  @Singleton
  Followers followers(Database database, Vertx vertx, MeterRegistry meters) {
    Edition stored = database.read(sql -> new SpaceTable(sql).load()).join();
    var followers = new Followers(stored, () -> TimeUnit.NANOSECONDS.toMillis(System.nanoTime()));
    vertx.setPeriodic(TICK_MILLIS, timer -> followers.tick());
    Gauge.builder("earshot.directory.followers", followers::size).register(meters);
    Gauge.builder("earshot.directory.spaces", () -> followers.edition().spaces().size())
        .register(meters);
    return followers;
  }
}

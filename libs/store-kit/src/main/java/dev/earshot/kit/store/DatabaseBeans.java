package dev.earshot.kit.store;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.Startup;
import io.smallrye.config.Expressions;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.nio.file.Path;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import org.eclipse.microprofile.config.ConfigProvider;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;
import org.eclipse.microprofile.health.Readiness;

/** Opens the service's database at start-up, and gives it health checks and metrics. */
@Singleton
final class DatabaseBeans {
  private static final long PROBE_TIMEOUT_SECONDS = 2;

  @Produces
  @Singleton
  @Startup
  Database open(
      @ConfigProperty(name = "earshot.data-dir", defaultValue = "./data") String directory,
      @ConfigProperty(name = "quarkus.application.name") String service,
      @ConfigProperty(name = "quarkus.application.version") String release,
      MeterRegistry meters) {
    var location =
        new StoreLocation(
            Path.of(directory),
            literal("earshot.database.url"),
            literal("earshot.database.username"),
            literal("earshot.database.password"));
    Database database = Database.open(location, service, release);
    GroupCommitWriter writer = database.writer();
    FunctionCounter.builder("earshot.store.commits", writer, GroupCommitWriter::commits)
        .register(meters);
    FunctionCounter.builder(
            "earshot.store.failed.commits", writer, GroupCommitWriter::failedCommits)
        .register(meters);
    Gauge.builder("earshot.store.waiting.writes", writer, GroupCommitWriter::waiting)
        .register(meters);
    FunctionCounter.builder("earshot.store.damage", database, Database::damage).register(meters);
    Gauge.builder(
            "earshot.store.up", () -> Double.isNaN(database.sample(SqlExecutor::nowMillis)) ? 0 : 1)
        .register(meters);
    return database;
  }

  void close(@Disposes Database database) {
    database.close();
  }

  @Produces
  @Singleton
  @Liveness
  HealthCheck writerIsAlive(Database database) {
    return () ->
        HealthCheckResponse.named("store-writer").status(database.writer().isAlive()).build();
  }

  /** A full disk leaves the service ready, since it still serves reads. */
  @Produces
  @Singleton
  @Readiness
  HealthCheck storeAnswers(Database database) {
    return () -> {
      var response = HealthCheckResponse.named("store");
      try {
        database
            .read(SqlExecutor::nowMillis)
            .orTimeout(PROBE_TIMEOUT_SECONDS, TimeUnit.SECONDS)
            .join();
        return response.status(database.writer().isAlive()).build();
      } catch (CompletionException e) {
        return response.down().withData("reason", String.valueOf(e.getCause())).build();
      }
    };
  }

  /** Expansion would mangle a password with a dollar sign, or quote part of it in an error. */
  private static String literal(String key) {
    return Expressions.withoutExpansion(
        () -> ConfigProvider.getConfig().getOptionalValue(key, String.class).orElse(""));
  }
}

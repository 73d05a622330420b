package dev.earshot.directory;

import dev.earshot.kit.store.Database;
import dev.earshot.model.Refusal;
import dev.earshot.v1.Space;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.inject.Singleton;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.jspecify.annotations.Nullable;

/** Stores a change to the catalogue of spaces, and waits until the peers have applied it. */
@Singleton
final class SpaceCatalogueUpdater {
  static final int MAX_UNDER_WAY = 256;

  private final Database database;
  private final ReplicaCoordinator replicas;
  private final int maxSpaces;
  private final Counter refused;
  private final Semaphore permits = new Semaphore(MAX_UNDER_WAY);

  SpaceCatalogueUpdater(
      Database database,
      ReplicaCoordinator replicas,
      @ConfigProperty(name = SpaceTable.MAX_SPACES) int maxSpaces,
      MeterRegistry meters) {
    if (maxSpaces < 1) {
      throw new IllegalArgumentException(
          SpaceTable.MAX_SPACES + " must be positive, not " + maxSpaces);
    }
    this.database = database;
    this.replicas = replicas;
    this.maxSpaces = maxSpaces;
    this.refused = meters.counter("earshot.directory.refused.changes");
    Gauge.builder("earshot.directory.max.spaces", () -> maxSpaces).register(meters);
  }

  CompletableFuture<SpaceCatalogueSnapshot> create(Space space) {
    return make(table -> table.create(space, maxSpaces));
  }

  /** Cancelling the returned future does not stop the change. */
  CompletableFuture<SpaceCatalogueSnapshot> make(
      Function<SpaceTable, SpaceCatalogueSnapshot> change) {
    if (!permits.tryAcquire()) {
      refused.increment();
      throw new Refusal(
          Refusal.Kind.EXHAUSTED,
          "the space directory has its limit of " + MAX_UNDER_WAY + " changes under way");
    }
    return database
        .write(sql -> change.apply(new SpaceTable(sql)))
        .thenCompose(snapshot -> replicas.publish(snapshot).thenApply(applied -> snapshot))
        .whenComplete((snapshot, failure) -> onEnd(failure))
        .copy();
  }

  private void onEnd(@Nullable Throwable failure) {
    permits.release();
    if (failure != null
        && failure.getCause() instanceof Refusal refusal
        && refusal.kind() == Refusal.Kind.EXHAUSTED) {
      refused.increment();
    }
  }
}

package dev.earshot.bootstrap;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.Sql;
import dev.earshot.overlay.bootstrap.Registry;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Runs the registry on the database's writer, each call as one transaction. */
final class StoredRegistry {
  private final Database database;
  private final LongSupplier clockMillis;
  private final RandomGenerator random;

  // Touched only by the writer's thread.
  private @Nullable Registry registry;
  private long failuresSeen;

  StoredRegistry(Database database, LongSupplier clockMillis, RandomGenerator random) {
    this.database = database;
    this.clockMillis = clockMillis;
    this.random = random;
  }

  <R> CompletableFuture<R> call(Function<Registry, R> operation) {
    return database.write(sql -> operation.apply(registry(sql)));
  }

  CompletableFuture<Long> leases() {
    return database.read(sql -> new SqlLeaseStore(sql).size());
  }

  /** Nobody could renew while the database failed, so a new registry grants them its amnesty. */
  private Registry registry(Sql sql) {
    if (registry == null || failuresSeen != database.failedCommits()) {
      failuresSeen = database.failedCommits();
      registry = new Registry(new SqlLeaseStore(sql), clockMillis, random);
    }
    return registry;
  }
}

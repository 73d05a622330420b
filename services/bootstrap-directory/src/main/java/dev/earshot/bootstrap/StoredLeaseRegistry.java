package dev.earshot.bootstrap;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.Sql;
import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Runs the registry on the database's writer, each call as one transaction under the lock that all
 * replicas share. Only the amnesty is a replica's own, and that can only put off an expiry.
 */
final class StoredLeaseRegistry {
  private static final long TRIM_MILLIS = 10_000;

  private final Database database;
  private final ToLongFunction<Sql> clock;
  private final RandomGenerator random;

  // Touched only by the writer's thread.
  private @Nullable LeaseRegistry registry;
  private long failuresSeen;
  private long trimmedAtMillis;

  StoredLeaseRegistry(Database database, ToLongFunction<Sql> clock, RandomGenerator random) {
    this.database = database;
    this.clock = clock;
    this.random = random;
  }

  <R> CompletableFuture<R> call(Function<LeaseRegistry, R> operation) {
    return database.write(
        sql -> {
          trimNowAndThen(sql);
          return operation.apply(registry(sql));
        });
  }

  /** Checks that no lease is missing, and says how many there are. */
  CompletableFuture<Long> recount() {
    return database.write(sql -> new SqlLeaseStore(sql).recount());
  }

  private void trimNowAndThen(Sql sql) {
    long now = clock.applyAsLong(sql);
    if (Math.abs(now - trimmedAtMillis) >= TRIM_MILLIS) {
      trimmedAtMillis = now;
      new SqlLeaseStore(sql).endAllBy(now + LeaseRegistry.LEASE_MILLIS);
    }
  }

  /** Nobody could renew while the database failed, so a new registry grants them its amnesty. */
  private LeaseRegistry registry(Sql sql) {
    if (registry == null || failuresSeen != database.failedCommits()) {
      failuresSeen = database.failedCommits();
      registry = new LeaseRegistry(new SqlLeaseStore(sql), () -> clock.applyAsLong(sql), random);
    }
    return registry;
  }
}

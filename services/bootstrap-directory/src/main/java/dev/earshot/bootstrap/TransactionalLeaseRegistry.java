package dev.earshot.bootstrap;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Runs the {@link LeaseRegistry} on the database's writer thread, each call as one transaction
 * under the lock that all replicas share. The only state that replicas do not share is the lease
 * grace period, which can only delay an expiry.
 */
final class TransactionalLeaseRegistry {
  private static final long TRIM_MILLIS = 10_000;

  private final Database database;
  private final ToLongFunction<SqlExecutor> clock;
  private final RandomGenerator random;

  // Touched only by the writer's thread.
  private @Nullable LeaseRegistry registry;
  private long failuresSeen;
  private long trimmedAtMillis;

  TransactionalLeaseRegistry(
      Database database, ToLongFunction<SqlExecutor> clock, RandomGenerator random) {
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

  private void trimNowAndThen(SqlExecutor sql) {
    long now = clock.applyAsLong(sql);
    if (Math.abs(now - trimmedAtMillis) >= TRIM_MILLIS) {
      trimmedAtMillis = now;
      new SqlLeaseStore(sql).endAllBy(now + LeaseRegistry.LEASE_MILLIS);
    }
  }

  /** Peers could not renew while the database failed. A new registry starts with a grace period. */
  private LeaseRegistry registry(SqlExecutor sql) {
    if (registry == null || failuresSeen != database.failedCommits()) {
      failuresSeen = database.failedCommits();
      registry = new LeaseRegistry(new SqlLeaseStore(sql), () -> clock.applyAsLong(sql), random);
    }
    return registry;
  }
}

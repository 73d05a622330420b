package dev.earshot.kit.store;

import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * A write that is queued for {@link GroupCommitWriter}.
 *
 * @param bytes about how much data it adds; 0 for work that may use the disk's reserve
 */
record PendingWrite<T>(long bytes, Function<SqlExecutor, T> work, CompletableFuture<T> result) {
  /** Does the work, and returns the step that announces its result after the commit. */
  Runnable run(SqlExecutor sql) {
    T value = work.apply(sql);
    return () -> result.complete(value);
  }
}

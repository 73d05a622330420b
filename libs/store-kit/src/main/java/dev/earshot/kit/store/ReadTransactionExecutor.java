package dev.earshot.kit.store;

import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** A small thread pool that runs read transactions on snapshots, independently of the writer. */
final class ReadTransactionExecutor {
  private static final int THREADS = 4;
  private static final int MAX_WAITING = 10_000;
  private static final long CLOSE_TIMEOUT_SECONDS = 5;

  private final DatabaseFailureTranslator failures;
  private final Queue<JdbcSession> idle = new ArrayBlockingQueue<>(THREADS);
  private final ThreadPoolExecutor threads =
      new ThreadPoolExecutor(
          THREADS,
          THREADS,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(MAX_WAITING),
          task -> new Thread(task, "store-reader"));

  ReadTransactionExecutor(Supplier<JdbcSession> sessions, DatabaseFailureTranslator failures) {
    this.failures = failures;
    for (int i = 0; i < THREADS; i++) {
      idle.add(sessions.get());
    }
  }

  <T> CompletableFuture<T> submit(Function<SqlExecutor, T> work) {
    try {
      return CompletableFuture.supplyAsync(() -> read(work), threads);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(
          threads.isShutdown() ? failures.stopping() : failures.overloaded("reads"));
    }
  }

  void close() throws InterruptedException {
    threads.shutdown();
    if (threads.awaitTermination(CLOSE_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
      idle.forEach(JdbcSession::close);
    }
  }

  private <T> T read(Function<SqlExecutor, T> work) {
    JdbcSession session = idle.remove();
    try {
      T result = work.apply(session.beginRead());
      session.rollBack();
      return result;
    } catch (RuntimeException failure) {
      session.recoverFrom(failure);
      throw failures.ofRead(failure);
    } finally {
      idle.add(session);
    }
  }
}

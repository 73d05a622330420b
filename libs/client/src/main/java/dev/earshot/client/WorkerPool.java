package dev.earshot.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The client's thread pool and timer. The pool has few threads while handlers are quick, and grows
 * while slow ones keep work waiting. A call queues one task at a time, so the number of calls
 * bounds the queue.
 */
final class WorkerPool implements Executor {
  private static final int FEW_THREADS = 4;
  private static final int MAX_THREADS = 256;
  private static final long LONG_WAIT_MILLIS = 50;

  private final ThreadPoolExecutor pool =
      new ThreadPoolExecutor(
          FEW_THREADS,
          FEW_THREADS,
          10,
          SECONDS,
          new LinkedBlockingQueue<>(),
          daemons("earshot-worker"),
          (task, stopped) -> task.run());
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(
          1, daemons("earshot-timer"), new ThreadPoolExecutor.DiscardPolicy());
  private final AtomicBoolean sizing = new AtomicBoolean();

  WorkerPool() {
    pool.setMaximumPoolSize(MAX_THREADS);
  }

  @Override
  public void execute(Runnable task) {
    pool.execute(new Queued(task, System.nanoTime()));
    keepSizing();
  }

  /** Runs a task that does not block. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task checks whether it is still needed.
  void after(long delayMillis, Runnable task) {
    timer.schedule(task, delayMillis, MILLISECONDS);
  }

  /** Whether a task has been waiting long for a thread. */
  boolean backlogged() {
    return pool.getQueue().peek() instanceof Queued oldest
        && System.nanoTime() - oldest.sinceNanos() > MILLISECONDS.toNanos(LONG_WAIT_MILLIS);
  }

  void shutdown() {
    timer.shutdownNow();
    pool.shutdown();
  }

  private void keepSizing() {
    if (!pool.getQueue().isEmpty() && !sizing.getAndSet(true)) {
      after(LONG_WAIT_MILLIS, this::resize);
    }
  }

  private void resize() {
    if (backlogged()) {
      pool.setCorePoolSize(Math.min(MAX_THREADS, pool.getPoolSize() * 3 / 2 + 1));
      // The threads just started stay until they have been idle for a while.
      pool.setCorePoolSize(FEW_THREADS);
    }
    sizing.set(false);
    keepSizing();
  }

  private static ThreadFactory daemons(String name) {
    return task -> {
      Thread thread = new Thread(task, name);
      thread.setDaemon(true);
      return thread;
    };
  }

  private record Queued(Runnable task, long sinceNanos) implements Runnable {
    @Override
    public void run() {
      task.run();
    }
  }
}

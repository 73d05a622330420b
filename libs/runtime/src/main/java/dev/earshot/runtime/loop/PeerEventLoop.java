package dev.earshot.runtime.loop;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Scheduler;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.EventLoop;
import io.netty.channel.SingleThreadEventLoop;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jboss.logging.Logger;

/**
 * The thread that runs the server's sockets, the outgoing channels and every space's node, with its
 * clock and timers. Input is handled as it is read, so a busy peer reads less and nothing queues
 * between threads.
 */
public final class PeerEventLoop implements Scheduler, Executor {
  private static final Logger LOG = Logger.getLogger(PeerEventLoop.class);
  private static final long POLL_MILLIS = 10;

  private final EventLoop thread;
  private final Counter failures;
  private final long originNanos = System.nanoTime();

  /**
   * The thread is the caller's to shut down. It must be of Netty's NIO transport, as the channels
   * are.
   */
  public PeerEventLoop(EventLoop thread, MeterRegistry registry) {
    this.thread = thread;
    failures =
        Counter.builder("earshot.loop.failures")
            .description("Unexpected exceptions, each of which is in the log")
            .register(registry);
  }

  public EventLoop thread() {
    return thread;
  }

  @Override
  public long now() {
    return NANOSECONDS.toMillis(System.nanoTime() - originNanos);
  }

  /** Queues a task, from any thread. */
  @Override
  public void execute(Runnable task) {
    if (!thread.isShuttingDown()) {
      thread.execute(() -> guard(task));
    }
  }

  @Override
  public Timer schedule(long delayMillis, Runnable task) {
    if (delayMillis <= 0 || thread.isShuttingDown()) {
      var queued = new Queued(task);
      execute(queued);
      return queued;
    }
    Future<?> timer = thread.schedule(() -> guard(task), delayMillis, MILLISECONDS);
    return () -> timer.cancel(false);
  }

  /** Repeats a task until the process ends. */
  public void every(long periodMillis, Runnable task) {
    schedule(
        periodMillis,
        () -> {
          every(periodMillis, task);
          task.run();
        });
  }

  /**
   * Runs {@code next} as soon as the condition holds, and after the timeout even if it does not.
   */
  public void runWhen(BooleanSupplier condition, long timeoutMillis, Runnable next) {
    if (timeoutMillis <= 0 || condition.getAsBoolean()) {
      next.run();
    } else {
      schedule(POLL_MILLIS, () -> runWhen(condition, timeoutMillis - POLL_MILLIS, next));
    }
  }

  /** A trigger that queues the task, unless it is queued already. */
  public Runnable coalesce(Runnable task) {
    return coalesce(task, this);
  }

  /**
   * Like {@link #coalesce}, but the task runs at the end of this turn of the loop, after all other
   * tasks.
   */
  public Runnable coalesceLast(Runnable task) {
    return coalesce(task, this::executeLast);
  }

  private void executeLast(Runnable task) {
    if (!thread.isShuttingDown()) {
      ((SingleThreadEventLoop) thread).executeAfterEventLoopIteration(() -> guard(task));
    }
  }

  private static Runnable coalesce(Runnable task, Executor queue) {
    return new Runnable() {
      private boolean queued;

      @Override
      public void run() {
        if (!queued) {
          queued = true;
          queue.execute(
              () -> {
                queued = false;
                task.run();
              });
        }
      }
    };
  }

  /** Runs a task now. An exception is logged and counted, and does not reach the caller. */
  public void guard(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | AssertionError | StackOverflowError failure) {
      record(failure);
    }
  }

  /**
   * Runs a step of a client's request now. If it throws, {@code refused} gets the refusal, or an
   * internal error for a bug.
   */
  public void attempt(Runnable step, Consumer<Refusal> refused) {
    try {
      step.run();
    } catch (Refusal refusal) {
      refused.accept(refusal);
    } catch (RuntimeException | AssertionError | StackOverflowError failure) {
      record(failure);
      refused.accept(
          new Refusal(
              Refusal.Kind.INTERNAL, "the peer failed on this request; its log has the cause"));
    }
  }

  /** Counts and logs a bug, from any thread. */
  public void record(Throwable failure) {
    failures.increment();
    LOG.error("Unexpected failure", failure);
  }

  private static final class Queued implements Runnable, Timer {
    private final Runnable task;
    private boolean cancelled;

    Queued(Runnable task) {
      this.task = task;
    }

    @Override
    public void run() {
      if (!cancelled) {
        task.run();
      }
    }

    @Override
    public void cancel() {
      cancelled = true;
    }
  }
}

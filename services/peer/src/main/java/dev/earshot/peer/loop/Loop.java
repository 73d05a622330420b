package dev.earshot.peer.loop;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Scheduler;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SingleThreadEventLoop;
import io.vertx.core.Vertx;
import io.vertx.core.impl.VertxInternal;
import jakarta.enterprise.inject.Typed;
import jakarta.inject.Inject;
import jakarta.inject.Singleton;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jboss.logging.Logger;

/**
 * The event loop that runs the server's sockets, the outgoing channels and every node. Input is
 * handled as it is read, so a busy peer reads less and nothing queues between threads.
 */
@Singleton
@Typed(Loop.class) // Not a candidate wherever Quarkus injects an Executor.
public final class Loop implements Scheduler, Executor {
  private static final Logger LOG = Logger.getLogger(Loop.class);

  private final EventLoop thread;
  private final Counter failures;
  private final long originNanos = System.nanoTime();

  @Inject
  Loop(Vertx vertx, MeterRegistry registry) {
    this(((VertxInternal) vertx).getEventLoopGroup(), registry);
  }

  public Loop(EventLoopGroup group, MeterRegistry registry) {
    thread = group.next();
    if (!group.next().equals(thread)) {
      throw new IllegalStateException("a peer needs quarkus.vertx.event-loops-pool-size=1");
    }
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

  /** A trigger that queues the task, unless it is queued already. */
  public Runnable coalesce(Runnable task) {
    return coalesce(task, this);
  }

  /** The same, but the task comes after the other tasks of this turn and those that they queue. */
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

  /** Runs a task now. If it throws, the caller goes on. */
  public void guard(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | AssertionError | StackOverflowError failure) {
      record(failure);
    }
  }

  /** Runs a step of a client's request now, and makes sure that the client hears if it throws. */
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

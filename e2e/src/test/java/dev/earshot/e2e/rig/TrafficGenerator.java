package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** One publisher, on a thread of its own, that publishes and pauses in turn until it is stopped. */
public final class TrafficGenerator implements AutoCloseable {
  /** Makes about 200 messages a second. */
  private static final Duration USUAL_PAUSE = Duration.ofMillis(5);

  private static final int MAX_MESSAGES = 100_000;

  private final Supplier<CompletableFuture<?>> publish;
  private final Duration pause;
  private final Thread thread = new Thread(this::run, "traffic");
  private final AtomicInteger unanswered = new AtomicInteger();
  private final AtomicInteger acknowledged = new AtomicInteger();
  private final Queue<Throwable> refusals = new ConcurrentLinkedQueue<>();
  private volatile boolean stopping;
  private boolean mayBeRefused;

  TrafficGenerator(Supplier<CompletableFuture<?>> publish) {
    this(USUAL_PAUSE, publish);
  }

  TrafficGenerator(Duration pause, Supplier<CompletableFuture<?>> publish) {
    this.pause = pause;
    this.publish = publish;
    thread.setDaemon(true);
    thread.start();
  }

  /** Without this, a publish that fails also fails the test. */
  public TrafficGenerator allowingRefusals() {
    mayBeRefused = true;
    return this;
  }

  public int acknowledged() {
    return acknowledged.get();
  }

  public List<Throwable> refusals() {
    return List.copyOf(refusals);
  }

  @Override
  public void close() {
    stopping = true;
  }

  /** Stops, waits for the answer to every publish, and fails on a refusal that is not allowed. */
  public void finish() {
    close();
    await("an answer to every publish").until(() -> !thread.isAlive() && unanswered.get() == 0);
    if (!mayBeRefused) {
      assertThat(refusals.peek()).as("the first of %d failed publishes", refusals.size()).isNull();
    }
  }

  private void run() {
    for (int i = 0; i < MAX_MESSAGES && !stopping; i++) {
      unanswered.incrementAndGet();
      var unused = publish.get().whenComplete((response, failure) -> answered(failure));
      LockSupport.parkNanos(pause.toNanos());
    }
  }

  private void answered(Throwable failure) {
    if (failure == null) {
      acknowledged.incrementAndGet();
    } else {
      refusals.add(failure);
    }
    unanswered.decrementAndGet();
  }
}

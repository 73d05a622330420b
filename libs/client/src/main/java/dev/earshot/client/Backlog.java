package dev.earshot.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.earshot.client.PublishQueue.Entry;
import dev.earshot.v1.PublishResponse;
import io.grpc.Deadline;
import io.grpc.Status;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Bounds the memory of unfinished asynchronous publishes, and completes their futures in order. It
 * does that on a worker, as users' callbacks must not run under the publisher's lock.
 */
final class Backlog implements PublishQueue.Outcomes {
  static final int MAX_BYTES = 16 << 20;

  /** Roughly what the objects around a message take. */
  private static final int OVERHEAD_BYTES = 512;

  private final Executor workers;
  private final Semaphore room = new Semaphore(MAX_BYTES, true);
  private final Queue<Runnable> completions = new ConcurrentLinkedQueue<>();
  private final AtomicInteger queued = new AtomicInteger();

  Backlog(Executor workers) {
    this.workers = workers;
  }

  /** Blocks until there is room for the entry. */
  void admit(Entry entry) {
    try {
      if (!acquire(weight(entry), entry.deadline())) {
        throw new EarshotException(
            Status.Code.RESOURCE_EXHAUSTED,
            "unacknowledged publishes have filled the limit of " + MAX_BYTES + " bytes");
      }
    } catch (InterruptedException e) {
      throw EarshotException.interrupted(e);
    }
  }

  void awaitEmpty(Deadline deadline) {
    try {
      if (acquire(MAX_BYTES, deadline)) {
        room.release(MAX_BYTES);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void accepted(Entry entry, PublishResponse response) {
    finish(entry, () -> entry.result().complete(response));
  }

  @Override
  public void failed(Entry entry, EarshotException reason) {
    EarshotException reported =
        entry.lostOnce() ? OutcomeUnknownException.afterLostAttempt(reason) : reason;
    finish(entry, () -> entry.result().completeExceptionally(reported));
  }

  private void finish(Entry entry, Runnable completion) {
    completions.add(
        () -> {
          completion.run();
          room.release(weight(entry));
        });
    if (queued.getAndIncrement() == 0) {
      workers.execute(this::drain);
    }
  }

  private void drain() {
    do {
      completions.remove().run();
    } while (queued.decrementAndGet() > 0);
  }

  private boolean acquire(int bytes, Deadline deadline) throws InterruptedException {
    return room.tryAcquire(bytes, deadline.timeRemaining(MILLISECONDS), MILLISECONDS);
  }

  private static int weight(Entry entry) {
    return entry.request().getMessage().getSerializedSize() + OVERHEAD_BYTES;
  }
}

package dev.earshot.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.earshot.bundle.Bundles;
import dev.earshot.v1.PublishResponse;
import io.grpc.Deadline;
import io.grpc.Status;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ObjIntConsumer;

/**
 * Applies backpressure to asynchronous publishes by bounding their memory, and completes their
 * futures in order. Futures complete on a worker, as users' callbacks must not run under the
 * publisher's lock.
 */
final class PublishBackpressure implements PublishQueue.Outcomes {
  static final int MAX_BYTES = 16 << 20;

  /** Roughly what the objects around a message take. */
  private static final int OVERHEAD_BYTES = 512;

  private final Executor workers;
  private final Semaphore freeBytes = new Semaphore(MAX_BYTES, true);
  private final Queue<Runnable> completions = new ConcurrentLinkedQueue<>();
  private final AtomicInteger queued = new AtomicInteger();

  PublishBackpressure(Executor workers) {
    this.workers = workers;
  }

  /** Blocks until there is room for the publish, or its deadline passes. */
  void admit(PendingPublish entry) {
    if (!freeBytes.hasQueuedThreads() && freeBytes.tryAcquire(weight(entry))) {
      return;
    }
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
        freeBytes.release(MAX_BYTES);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void accepted(PendingPublish entry, PublishResponse response) {
    finish(List.of(entry), (only, index) -> only.result().complete(response));
  }

  @Override
  public void acceptedAll(List<PendingPublish> entries, String firstId) {
    finish(
        entries,
        (entry, index) -> {
          String id = firstId.isEmpty() ? entry.id() : Bundles.idAt(firstId, index);
          entry.result().complete(PublishResponse.newBuilder().setId(id).build());
        });
  }

  @Override
  public void failed(PendingPublish entry, EarshotException reason) {
    EarshotException reported =
        entry.mayHaveTakenEffect() ? OutcomeUnknownException.afterUnknownOutcome(reason) : reason;
    finish(List.of(entry), (only, index) -> only.result().completeExceptionally(reported));
  }

  private void finish(List<PendingPublish> entries, ObjIntConsumer<PendingPublish> completion) {
    completions.add(
        () -> {
          int bytes = 0;
          for (int i = 0; i < entries.size(); i++) {
            completion.accept(entries.get(i), i);
            bytes += weight(entries.get(i));
          }
          freeBytes.release(bytes);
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
    return freeBytes.tryAcquire(bytes, deadline.timeRemaining(MILLISECONDS), MILLISECONDS);
  }

  private static int weight(PendingPublish entry) {
    return entry.bytes() + OVERHEAD_BYTES;
  }
}

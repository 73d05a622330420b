package dev.earshot.client;

import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishStreamResponse;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Carries asynchronous publishes over one PublishStream call, and replaces it when it breaks. */
final class AsyncPublisher {
  private final PeerSelector peers;
  private final Timeouts timeouts;
  private final WorkerPool workers;
  private final PublishBackpressure backlog;
  private final PublishQueue queue;

  private @Nullable ActiveCall session;
  private boolean connecting;
  private boolean closed;
  private int failures;
  private @Nullable EarshotException lastProblem;

  AsyncPublisher(PeerSelector peers, Timeouts timeouts, WorkerPool workers) {
    this.peers = peers;
    this.timeouts = timeouts;
    this.workers = workers;
    this.backlog = new PublishBackpressure(workers);
    this.queue = new PublishQueue(backlog);
  }

  CompletableFuture<PublishResponse> publish(PublishRequest request) {
    PublishRequests.checkSize(request.getMessage());
    PendingPublish entry =
        new PendingPublish(request, timeouts.deadlineWith(PublishRequests.peerWait(request)));
    backlog.admit(entry);
    synchronized (this) {
      queue.add(entry);
      proceed();
    }
    return entry.result();
  }

  /** Lets what is under way finish within the deadline, and fails the rest. */
  void close() {
    backlog.awaitEmpty(timeouts.deadlineWith(Duration.ZERO));
    synchronized (this) {
      closed = true;
      if (session != null) {
        session.drop("the client is closed");
      }
      proceed();
    }
  }

  synchronized void tick() {
    if (session != null && session.isOverdue()) {
      session.drop("it fell silent");
    }
    queue.expireUnsent(this::whyNotTaken);
  }

  private void proceed() {
    if (closed) {
      queue.failUnsent(EarshotException.closed());
    } else if (session != null) {
      while (session != null && queue.canSend() && session.call.isReady()) {
        session.call.sendMessage(queue.nextBatch());
      }
    } else if (queue.hasUnsent() && !connecting) {
      connecting = true;
      workers.after(
          failures == 0 ? 0 : Timeouts.backoffMillis(failures - 1),
          () -> peers.connect(this::open, this::retry));
    }
  }

  private synchronized void open(PeerConnection connection) {
    connecting = false;
    if (!closed) {
      ActiveCall opened = new ActiveCall(new CallAttempt(connection));
      session = opened;
      opened.call.start(opened, new Metadata());
      // No flow control is needed: there is one response for each batch, and few batches are in
      // flight.
      opened.call.request(Integer.MAX_VALUE);
    }
  }

  private synchronized void retry(EarshotException problem) {
    connecting = false;
    failures++;
    lastProblem = problem;
    proceed();
  }

  private EarshotException whyNotTaken() {
    return lastProblem != null
        ? lastProblem
        : new EarshotException(Status.Code.UNAVAILABLE, "no peer took the message in time");
  }

  /**
   * One call, whose events are ignored once it is no longer the publisher's {@code session}. Its
   * callbacks never block, so they run on the connection's own thread.
   */
  private final class ActiveCall extends ClientCall.Listener<PublishStreamResponse> {
    final CallAttempt attempt;
    final ClientCall<EncodedPublishBatch, PublishStreamResponse> call;
    private int quietTicks;
    private boolean answered;

    ActiveCall(CallAttempt attempt) {
      this.attempt = attempt;
      this.call =
          attempt.newCall(
              EncodedPublishBatch.METHOD, CallOptions.DEFAULT.withExecutor(Runnable::run));
    }

    @Override
    public void onReady() {
      ifCurrent(AsyncPublisher.this::proceed);
    }

    @Override
    public void onMessage(PublishStreamResponse response) {
      ifCurrent(() -> take(response));
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      ifCurrent(() -> end(attempt.failure(status)));
    }

    private void take(PublishStreamResponse response) {
      if (!queue.isAnsweredBy(response)) {
        drop("its results do not match the batch");
        return;
      }
      queue.answer(response, attempt.connection());
      if (queue.needsAnotherPeer()) {
        drop("it takes no more messages");
        return;
      }
      answered = true;
      quietTicks = 0;
      failures = 0;
      lastProblem = null;
      proceed();
    }

    /**
     * Whether to give up on the peer. Live messages could not be sent again elsewhere, so for them
     * it waits until their deadline.
     */
    boolean isOverdue() {
      List<PendingPublish> batch = queue.oldestBatch().orElse(List.of());
      if (batch.isEmpty()) {
        quietTicks = queue.hasUnsent() ? quietTicks + 1 : 0;
        return quietTicks > Timeouts.TICKS_OF_SILENCE;
      }
      PendingPublish first = batch.get(0);
      Duration allowed = timeouts.silence().plus(PublishRequests.peerWait(first.request()));
      boolean silent = timeouts.tick().multipliedBy(++quietTicks).compareTo(allowed) > 0;
      return first.deadline().isExpired()
          || (silent
              && batch.stream()
                  .map(PendingPublish::request)
                  .allMatch(PublishRequests::isIdempotent));
    }

    void drop(String reason) {
      session = null;
      call.cancel(reason, null);
      end(
          new CallFailure(
              Status.UNAVAILABLE.withDescription(reason),
              CallFailure.Kind.OUTCOME_UNKNOWN,
              attempt.connection()));
    }

    private void end(CallFailure failure) {
      session = null;
      if (answered && failure.status().getCode() == Status.Code.UNAUTHENTICATED) {
        // The token has expired. The peer answered every batch that it took, so the rest had no
        // effect.
        queue.restart(
            new CallFailure(
                failure.status(), CallFailure.Kind.NOT_PROCESSED, failure.connection()));
      } else if (failure.kind() == CallFailure.Kind.REFUSED) {
        queue.restart(failure);
        queue.failUnsent(failure.toException());
      } else {
        peers.abandon(attempt.connection());
        // A status for the whole call does not say which of its messages had been accepted.
        queue.restart(
            new CallFailure(
                failure.status(), CallFailure.Kind.OUTCOME_UNKNOWN, failure.connection()));
      }
      retry(failure.toException());
    }

    private void ifCurrent(Runnable action) {
      synchronized (AsyncPublisher.this) {
        if (equals(session)) {
          action.run();
        }
      }
    }
  }
}

package dev.earshot.peer.grpc;

import dev.earshot.model.Refusal;
import dev.earshot.rpc.GrpcStatuses;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.api.BatchPublisher;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Serves one PublishStream call. It answers batches in their order, and reads the next only while
 * few are unanswered.
 */
final class PublishStreamCall implements StreamObserver<PublishStreamRequest> {
  private static final long UNANSWERED_BYTES = 4 << 20;

  private final Caller caller;
  private final MessagingApi messaging;
  private final ServerCallStreamObserver<PublishStreamResponse> call;
  private final Runnable advanceSoon;
  private final Runnable unwatch;
  private final Queue<PublishBatchResults> batches = new ArrayDeque<>();
  private long unansweredBytes;
  private boolean mayRead;
  private boolean lastBatchRead;
  private @Nullable Refusal fault;
  private boolean ended;

  PublishStreamCall(
      Caller caller,
      MessagingApi messaging,
      PeerEventLoop loop,
      StreamObserver<PublishStreamResponse> responses) {
    this.caller = caller;
    this.messaging = messaging;
    call = (ServerCallStreamObserver<PublishStreamResponse>) responses;
    // Runs last in the loop's turn, so that messages are sent to other peers before their publisher
    // is answered.
    advanceSoon = loop.coalesceLast(this::advance);
    call.setOnReadyHandler(advanceSoon);
    unwatch = messaging.watch(caller, this::endWith);
    call.setOnCancelHandler(this::end);
    call.disableAutoRequest();
    call.request(1);
  }

  @Override
  public void onNext(PublishStreamRequest request) {
    if (fault != null) {
      return;
    }
    try {
      BatchPublisher.check(request);
    } catch (Refusal malformed) {
      endWith(malformed);
      return;
    }
    var batch = new PublishBatchResults(request, advanceSoon);
    batches.add(batch);
    unansweredBytes += batch.bytes();
    messaging.publishAll(
        caller,
        request,
        batch,
        () -> {
          mayRead = true;
          readIfRoom();
          advanceSoon.run();
        });
  }

  @Override
  public void onCompleted() {
    lastBatchRead = true;
    advanceSoon.run();
  }

  @Override
  public void onError(Throwable cancelled) {
    end();
  }

  /** The batches that were taken are answered first, so the client knows which to send again. */
  private void endWith(Refusal reason) {
    fault = reason;
    unwatch.run();
    onCompleted();
  }

  private void end() {
    ended = true;
    unwatch.run();
  }

  private void advance() {
    while (!ended && !batches.isEmpty() && batches.element().isComplete() && call.isReady()) {
      PublishBatchResults batch = batches.remove();
      unansweredBytes -= batch.bytes();
      call.onNext(batch.toResponse());
    }
    readIfRoom();
    if (!ended && lastBatchRead && batches.isEmpty()) {
      end();
      if (fault == null) {
        call.onCompleted();
      } else {
        call.onError(GrpcStatuses.toStatus(fault));
      }
    }
  }

  private void readIfRoom() {
    if (!ended && mayRead && unansweredBytes < UNANSWERED_BYTES) {
      mayRead = false;
      call.request(1);
    }
  }
}

package dev.earshot.peer.grpc;

import dev.earshot.kit.Statuses;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.peer.access.Caller;
import dev.earshot.peer.api.Messaging;
import dev.earshot.peer.loop.Loop;
import dev.earshot.v1.PublishError;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishResult;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Answers batches in their order, and reads the next only while few are unanswered. */
final class PublishStreamCall implements StreamObserver<PublishStreamRequest> {
  /** Keeps a response within the 4 MiB that clients accept by default. */
  static final int MAX_BATCH_MESSAGES = 65_536;

  private static final long UNANSWERED_BYTES = 4 << 20;

  private final Caller caller;
  private final Messaging messaging;
  private final ServerCallStreamObserver<PublishStreamResponse> call;
  private final Runnable advanceSoon;
  private final Runnable unwatch;
  private final Queue<Batch> batches = new ArrayDeque<>();
  private long unansweredBytes;
  private boolean mayRead;
  private boolean lastBatchRead;
  private @Nullable Refusal fault;
  private boolean ended;

  PublishStreamCall(
      Caller caller,
      Messaging messaging,
      Loop loop,
      StreamObserver<PublishStreamResponse> responses) {
    this.caller = caller;
    this.messaging = messaging;
    call = (ServerCallStreamObserver<PublishStreamResponse>) responses;
    advanceSoon = loop.coalesce(this::advance);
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
    if (request.getMessagesCount() > MAX_BATCH_MESSAGES) {
      endWith(
          new Refusal(
              Refusal.Kind.TOO_LARGE,
              "number of messages in a batch is %s, past the limit of %s messages"
                  .formatted(request.getMessagesCount(), MAX_BATCH_MESSAGES)));
      return;
    }
    var batch = new Batch(request);
    batches.add(batch);
    unansweredBytes += batch.bytes;
    messaging.publishAll(
        caller,
        request,
        batch.replies(),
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
    while (!ended && !batches.isEmpty() && batches.element().missing == 0 && call.isReady()) {
      Batch batch = batches.remove();
      unansweredBytes -= batch.bytes;
      call.onNext(
          PublishStreamResponse.newBuilder().addAllResults(Arrays.asList(batch.results)).build());
    }
    readIfRoom();
    if (!ended && lastBatchRead && batches.isEmpty()) {
      end();
      if (fault == null) {
        call.onCompleted();
      } else {
        call.onError(Statuses.toStatus(fault));
      }
    }
  }

  private void readIfRoom() {
    if (!ended && mayRead && unansweredBytes < UNANSWERED_BYTES) {
      mayRead = false;
      call.request(1);
    }
  }

  private static PublishResult refused(Refusal refusal) {
    Status status = Statuses.toStatus(refusal).getStatus();
    return PublishResult.newBuilder()
        .setError(
            PublishError.newBuilder()
                .setCode(status.getCode().value())
                .setMessage(String.valueOf(status.getDescription())))
        .build();
  }

  private final class Batch {
    final PublishResult[] results;
    final long bytes;
    int missing;

    Batch(PublishStreamRequest request) {
      missing = request.getMessagesCount();
      results = new PublishResult[missing];
      bytes = request.getSerializedSize() + (missing + 1L) * Messaging.PUBLISH_OVERHEAD_BYTES;
    }

    List<Reply<PublishResponse>> replies() {
      List<Reply<PublishResponse>> replies = new ArrayList<>(results.length);
      for (int i = 0; i < results.length; i++) {
        int index = i;
        replies.add(
            Reply.of(
                accepted -> put(index, PublishResult.newBuilder().setAccepted(accepted).build()),
                refusal -> put(index, refused(refusal))));
      }
      return replies;
    }

    private void put(int index, PublishResult result) {
      if (results[index] == null) {
        results[index] = result;
        if (--missing == 0) {
          advanceSoon.run();
        }
      }
    }
  }
}

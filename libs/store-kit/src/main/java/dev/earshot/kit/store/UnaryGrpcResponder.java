package dev.earshot.kit.store;

import dev.earshot.model.Refusal;
import dev.earshot.rpc.GrpcStatuses;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jboss.logging.Logger;

/** Completes unary gRPC calls from futures, and turns refusals into gRPC statuses. */
public final class UnaryGrpcResponder {
  private static final Logger LOG = Logger.getLogger(UnaryGrpcResponder.class);

  private UnaryGrpcResponder() {}

  public static <R> void answerNow(StreamObserver<R> caller, Supplier<R> answer) {
    answer(caller, () -> CompletableFuture.completedFuture(answer.get()));
  }

  /**
   * Sends the future's result on the call's event loop, so that the thread which completes the
   * future, often the store's writer, does no network work. The future is cancelled if the caller
   * goes away.
   */
  public static <R> void answer(StreamObserver<R> caller, Supplier<CompletableFuture<R>> start) {
    CompletableFuture<R> answer;
    try {
      answer = start.get();
    } catch (RuntimeException failure) {
      fail(caller, failure);
      return;
    }
    ((ServerCallStreamObserver<R>) caller).setOnCancelHandler(() -> answer.cancel(false));
    VertxGrpcWorkaroundFilter.whenCallEnds(() -> answer.cancel(false));
    Context eventLoop = Vertx.currentContext();
    var unused =
        answer.whenCompleteAsync(
            (response, failure) -> {
              if (failure == null) {
                caller.onNext(response);
                caller.onCompleted();
              } else {
                fail(caller, failure);
              }
            },
            task -> eventLoop.runOnContext(nothing -> task.run()));
  }

  private static void fail(StreamObserver<?> caller, Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    if (cause instanceof Refusal refusal) {
      caller.onError(GrpcStatuses.toStatus(refusal));
    } else if (!(cause instanceof CancellationException)) {
      LOG.error("A call failed unexpectedly", cause);
      caller.onError(Status.INTERNAL.withDescription("internal error; see its log").asException());
    }
  }
}

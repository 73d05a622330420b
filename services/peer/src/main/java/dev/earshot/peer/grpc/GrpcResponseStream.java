package dev.earshot.peer.grpc;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.rpc.GrpcStatuses;
import dev.earshot.runtime.api.OneShotReplyCallback;
import dev.earshot.runtime.api.ResponseStream;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Event;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Adapts a gRPC call's responses to a {@link ResponseStream}. It must be made before the service's
 * method returns, as gRPC takes no handlers later.
 */
final class GrpcResponseStream<T, R> implements ResponseStream<T> {
  private final ServerCallStreamObserver<R> responses;
  private final Function<List<T>, List<R>> pack;
  private final List<R> keepAlive;
  private Runnable onReady = () -> {};
  private Runnable onGone = () -> {};
  private boolean ended;

  private GrpcResponseStream(
      StreamObserver<R> observer, Function<List<T>, List<R>> pack, List<R> keepAlive) {
    this.responses = (ServerCallStreamObserver<R>) observer;
    this.pack = pack;
    this.keepAlive = keepAlive;
    responses.setOnReadyHandler(() -> onReady.run());
    responses.setOnCancelHandler(() -> onGone.run());
  }

  static ResponseStream<Event> events(StreamObserver<SubscribeResponse> responses) {
    return new GrpcResponseStream<Event, SubscribeResponse>(
        responses,
        events -> List.of(SubscribeResponse.newBuilder().addAllEvents(events).build()),
        List.of(SubscribeResponse.getDefaultInstance()));
  }

  static ResponseStream<QueryResponse> answers(StreamObserver<QueryResponse> responses) {
    return new GrpcResponseStream<QueryResponse, QueryResponse>(
        responses, items -> items, List.of());
  }

  static GrpcResponseStream<AdvertiseResponse, AdvertiseResponse> questions(
      StreamObserver<AdvertiseResponse> responses) {
    return new GrpcResponseStream<>(
        responses, items -> items, List.of(AdvertiseResponse.getDefaultInstance()));
  }

  /** For a call with one response. */
  static <R> ReplyCallback<R> reply(StreamObserver<R> responses) {
    return new OneShotReplyCallback<>(
        ReplyCallback.of(
            response -> {
              responses.onNext(response);
              responses.onCompleted();
            },
            refusal -> responses.onError(GrpcStatuses.toStatus(refusal))),
        () -> {});
  }

  @Override
  public void watch(Runnable onReady, Runnable onGone) {
    this.onReady = onReady;
    this.onGone = onGone;
  }

  @Override
  public boolean isReady() {
    return responses.isReady();
  }

  @Override
  public void send(List<T> items) {
    pack.apply(items).forEach(responses::onNext);
  }

  @Override
  public void keepAlive() {
    keepAlive.forEach(responses::onNext);
  }

  @Override
  public void end(@Nullable Refusal reason) {
    if (ended) {
      return;
    }
    ended = true;
    if (reason == null) {
      responses.onCompleted();
    } else {
      responses.onError(GrpcStatuses.toStatus(reason));
    }
  }

  /** Ends the call as if the client had left, so that its feed is closed too. */
  void hangUp(@Nullable Refusal reason) {
    onGone.run();
    end(reason);
  }
}

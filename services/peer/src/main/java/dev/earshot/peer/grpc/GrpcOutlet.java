package dev.earshot.peer.grpc;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Reply;
import dev.earshot.peer.api.Outlet;
import dev.earshot.peer.api.SingleReply;
import dev.earshot.rpc.GrpcStatuses;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Event;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A call's stream of responses. It must be made before the service's method returns. */
final class GrpcOutlet<T, R> implements Outlet<T> {
  private final ServerCallStreamObserver<R> responses;
  private final Function<List<T>, List<R>> pack;
  private final List<R> keepAlive;
  private Runnable onReady = () -> {};
  private Runnable onGone = () -> {};
  private boolean ended;

  private GrpcOutlet(
      StreamObserver<R> observer, Function<List<T>, List<R>> pack, List<R> keepAlive) {
    this.responses = (ServerCallStreamObserver<R>) observer;
    this.pack = pack;
    this.keepAlive = keepAlive;
    responses.setOnReadyHandler(() -> onReady.run());
    responses.setOnCancelHandler(() -> onGone.run());
  }

  static Outlet<Event> events(StreamObserver<SubscribeResponse> responses) {
    return new GrpcOutlet<Event, SubscribeResponse>(
        responses,
        events -> List.of(SubscribeResponse.newBuilder().addAllEvents(events).build()),
        List.of(SubscribeResponse.getDefaultInstance()));
  }

  static Outlet<QueryResponse> answers(StreamObserver<QueryResponse> responses) {
    return new GrpcOutlet<QueryResponse, QueryResponse>(responses, items -> items, List.of());
  }

  static GrpcOutlet<AdvertiseResponse, AdvertiseResponse> questions(
      StreamObserver<AdvertiseResponse> responses) {
    return new GrpcOutlet<>(
        responses, items -> items, List.of(AdvertiseResponse.getDefaultInstance()));
  }

  /** For a call with one response. */
  static <R> Reply<R> reply(StreamObserver<R> responses) {
    return new SingleReply<>(
        Reply.of(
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

  /** Ends the call from the client's side, so that what feeds it stops too. */
  void hangUp(@Nullable Refusal reason) {
    onGone.run();
    end(reason);
  }
}

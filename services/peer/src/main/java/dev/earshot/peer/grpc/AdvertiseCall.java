package dev.earshot.peer.grpc;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.request.AdvertiserHandle;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import org.jspecify.annotations.Nullable;

/**
 * Serves one Advertise call. It reads the advertisement and then the answers, each only when the
 * node is ready for it.
 */
final class AdvertiseCall implements StreamObserver<AdvertiseRequest> {
  private final Caller caller;
  private final MessagingApi messaging;
  private final PeerEventLoop loop;
  private final ServerCallStreamObserver<AdvertiseResponse> call;
  private final GrpcResponseStream<AdvertiseResponse, AdvertiseResponse> stream;
  private @Nullable AdvertiserHandle advertiser;

  AdvertiseCall(
      Caller caller,
      MessagingApi messaging,
      PeerEventLoop loop,
      StreamObserver<AdvertiseResponse> responses) {
    this.caller = caller;
    this.messaging = messaging;
    this.loop = loop;
    call = (ServerCallStreamObserver<AdvertiseResponse>) responses;
    stream = GrpcResponseStream.questions(responses);
    call.disableAutoRequest();
    call.request(1);
  }

  @Override
  public void onNext(AdvertiseRequest request) {
    loop.attempt(() -> handle(request), stream::hangUp);
  }

  private void handle(AdvertiseRequest request) {
    if (advertiser == null) {
      if (!request.hasAdvertisement()) {
        throw Refusal.invalid("the first request must be the advertisement");
      }
      messaging.advertise(caller, request.getAdvertisement(), stream, this::started);
    } else if (request.hasAdvertisement()) {
      throw Refusal.invalid("a call carries one advertisement; open another for the next");
    } else if (request.hasAnswer()) {
      advertiser.answer(request.getAnswer(), () -> call.request(1));
    } else {
      call.request(1); // A kind that a later release may add.
    }
  }

  private void started(AdvertiserHandle started) {
    advertiser = started;
    call.request(1);
  }

  /** A client that will send no more answers has withdrawn its advertisement. */
  @Override
  public void onCompleted() {
    stream.hangUp(null);
  }

  @Override
  public void onError(Throwable cancelled) {
    // The response stream is told too, and closes the feed.
  }
}

package dev.earshot.peer.grpc;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.request.Advertiser;
import dev.earshot.peer.access.Caller;
import dev.earshot.peer.api.Messaging;
import dev.earshot.peer.loop.Loop;
import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import org.jspecify.annotations.Nullable;

/** Reads an advertisement and then answers, each only when the node is ready for it. */
final class AdvertiseCall implements StreamObserver<AdvertiseRequest> {
  private final Caller caller;
  private final Messaging messaging;
  private final Loop loop;
  private final ServerCallStreamObserver<AdvertiseResponse> call;
  private final GrpcOutlet<AdvertiseResponse, AdvertiseResponse> outlet;
  private @Nullable Advertiser advertiser;

  AdvertiseCall(
      Caller caller, Messaging messaging, Loop loop, StreamObserver<AdvertiseResponse> responses) {
    this.caller = caller;
    this.messaging = messaging;
    this.loop = loop;
    call = (ServerCallStreamObserver<AdvertiseResponse>) responses;
    outlet = GrpcOutlet.questions(responses);
    call.disableAutoRequest();
    call.request(1);
  }

  @Override
  public void onNext(AdvertiseRequest request) {
    loop.attempt(() -> handle(request), outlet::hangUp);
  }

  private void handle(AdvertiseRequest request) {
    if (advertiser == null) {
      if (!request.hasAdvertisement()) {
        throw Refusal.invalid("the first request must be the advertisement");
      }
      messaging.advertise(caller, request.getAdvertisement(), outlet, this::started);
    } else if (request.hasAdvertisement()) {
      throw Refusal.invalid("a call carries one advertisement; open another for the next");
    } else if (request.hasAnswer()) {
      advertiser.answer(request.getAnswer(), () -> call.request(1));
    } else {
      call.request(1); // A kind that a later release may add.
    }
  }

  private void started(Advertiser started) {
    advertiser = started;
    call.request(1);
  }

  /** A client that will send no more answers has withdrawn its advertisement. */
  @Override
  public void onCompleted() {
    outlet.hangUp(null);
  }

  @Override
  public void onError(Throwable cancelled) {
    // The outlet hears of it too, and closes the feed.
  }
}

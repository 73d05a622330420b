package dev.earshot.client;

import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.MessagingServiceGrpc;
import io.grpc.ClientCall;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * The gRPC stream of one advertisement. It takes questions, and sends their answers as fast as the
 * peer reads them.
 */
final class AdvertisementStream extends MemberStream<AdvertiseRequest, AdvertiseResponse> {
  /**
   * Up to this many waiting answers, the stream is still read, so that the peer's keepalives
   * arrive.
   */
  private static final int MAX_UNANSWERED = 64;

  private final Advertisement advertisement;
  private final Responder responder;
  private final Deque<ChunkedAnswer> unanswered = new ArrayDeque<>();
  private boolean readingPaused;

  AdvertisementStream(
      Advertisement advertisement, Responder responder, RetryingCaller caller, WorkerPool workers) {
    super(
        MessagingServiceGrpc.getAdvertiseMethod(),
        advertisement.getSpace(),
        advertisement.getName(),
        advertisement.getAttributesList(),
        caller,
        workers);
    this.advertisement = advertisement;
    this.responder = responder;
  }

  @Override
  AdvertiseRequest openingRequest(String name, List<String> attributes) {
    unanswered.clear();
    readingPaused = false;
    return AdvertiseRequest.newBuilder()
        .setAdvertisement(
            advertisement.toBuilder().setName(name).clearAttributes().addAllAttributes(attributes))
        .build();
  }

  @Override
  void handle(AdvertiseResponse response, ClientCall<AdvertiseRequest, AdvertiseResponse> call) {
    if (response.hasReady()) {
      becomeReady(response.getReady());
    }
    if (response.hasQuestion()) {
      unanswered.add(new ChunkedAnswer(response.getQuestion(), responder));
    } else if (response.getKindCase() != AdvertiseResponse.KindCase.KIND_NOT_SET) {
      responder.onEvent(response);
    }
    readingPaused = true;
    resumeSending(call);
  }

  @Override
  void resumeSending(ClientCall<AdvertiseRequest, AdvertiseResponse> call) {
    while (!unanswered.isEmpty() && call.isReady()) {
      AdvertiseRequest part =
          AdvertiseRequest.newBuilder().setAnswer(unanswered.getFirst().next()).build();
      if (!part.getAnswer().getMore()) {
        unanswered.removeFirst();
      }
      send(part);
    }
    if (readingPaused && unanswered.size() < MAX_UNANSWERED) {
      readingPaused = false;
      call.request(1);
    }
  }
}

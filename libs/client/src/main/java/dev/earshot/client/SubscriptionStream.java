package dev.earshot.client;

import com.google.protobuf.ByteString;
import dev.earshot.bundle.Bundles;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.Event;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.ClientCall;
import io.grpc.Status;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/**
 * The gRPC stream of one subscription. It hands events to the handler one by one, reads only a few
 * responses ahead of it, and resumes from its cursor on another peer.
 */
final class SubscriptionStream extends MemberStream<SubscribeRequest, SubscribeResponse>
    implements Subscription {

  /**
   * Responses are requested this many at a time, one step ahead, so that the handler never waits
   * for the next.
   */
  private static final int READ_STEP = 2;

  private final SubscribeRequest request;
  private final Consumer<Event> handler;
  private volatile String cursor;
  private long handled;

  SubscriptionStream(
      SubscribeRequest request,
      Consumer<Event> handler,
      RetryingCaller caller,
      WorkerPool workers) {
    super(
        MessagingServiceGrpc.getSubscribeMethod(),
        request.getSpace(),
        request.getName(),
        request.getAttributesList(),
        caller,
        workers);
    this.request = request;
    this.handler = handler;
    this.cursor = request.getFrom();
  }

  @Override
  public String cursor() {
    return cursor;
  }

  @Override
  SubscribeRequest openingRequest(String name, List<String> attributes) {
    handled = 0;
    return request.toBuilder()
        .setName(name)
        .clearAttributes()
        .addAllAttributes(attributes)
        .setFrom(cursor)
        .setBundles(true)
        .build();
  }

  @Override
  void handle(SubscribeResponse response, ClientCall<SubscribeRequest, SubscribeResponse> call) {
    for (Event event : response.getEventsList()) {
      if (!isOpen()) {
        return;
      }
      if (event.hasReady()) {
        // First, so that the caller of subscribe has a cursor and need not wait for the handler.
        moveCursor(event);
        becomeReady(event.getReady());
      }
      switch (event.getKindCase()) {
        case BUNDLE -> unbundle(event);
        case PROGRESS, KIND_NOT_SET -> {}
        default -> handler.accept(event);
      }
      moveCursor(event);
    }
    if (handled % READ_STEP == 0) {
      call.request(handled == 0 ? 2 * READ_STEP : READ_STEP);
    }
    handled++;
  }

  private void unbundle(Event bundle) {
    Event.Builder event = Event.newBuilder().setCursor(bundle.getCursor());
    Bundles.forEach(
        parse(bundle.getBundle()),
        message -> {
          if (isOpen()) {
            handler.accept(event.setMessage(message).build());
          }
        });
  }

  private static Bundle parse(ByteString bytes) {
    try {
      return Bundles.parse(bytes);
    } catch (IOException damaged) {
      throw new EarshotException(Status.Code.INTERNAL, "the peer sent a damaged bundle", damaged);
    }
  }

  /** Called after the handler has returned, so that a resume never skips an event. */
  private void moveCursor(Event event) {
    if (!event.getCursor().isEmpty()) {
      cursor = event.getCursor();
    }
  }
}

package dev.earshot.client;

import dev.earshot.v1.Event;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.ClientCall;
import java.util.List;
import java.util.function.Consumer;

/** Hands events to the handler one by one, and reads no further until it has returned. */
final class SubscriptionStream extends MemberStream<SubscribeRequest, SubscribeResponse>
    implements Subscription {
  private final SubscribeRequest request;
  private final Consumer<Event> handler;
  private volatile String cursor;

  SubscriptionStream(
      SubscribeRequest request, Consumer<Event> handler, Calls calls, Workers workers) {
    super(
        MessagingServiceGrpc.getSubscribeMethod(),
        request.getSpace(),
        request.getName(),
        request.getAttributesList(),
        calls,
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
  SubscribeRequest opening(String name, List<String> attributes) {
    return request.toBuilder()
        .setName(name)
        .clearAttributes()
        .addAllAttributes(attributes)
        .setFrom(cursor)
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
      if (!event.hasProgress() && event.getKindCase() != Event.KindCase.KIND_NOT_SET) {
        handler.accept(event);
      }
      moveCursor(event);
    }
    call.request(1);
  }

  private void moveCursor(Event event) {
    if (!event.getCursor().isEmpty()) {
      cursor = event.getCursor();
    }
  }
}

package dev.earshot.peer.opax;

import dev.earshot.model.SpaceUri;
import dev.earshot.peer.api.Messaging;
import dev.earshot.peer.opax.wire.Body;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.Reason;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.Uris;
import java.util.List;
import java.util.UUID;

/**
 * Carries out one connection's messages in order. Application messages overlap each other, so that
 * they share waves and commits. Any other waits for those before it, and holds up those behind.
 */
final class Conversation {
  private static final long MAX_UNANSWERED_BYTES = 512 << 10;

  private final String id = UUID.randomUUID().toString();
  private final Shared shared;
  private final Gateway gateway;
  private final Output output;
  private final Runnable onChange;
  private final Listeners listeners;
  private final Synchronizer synchronizer;
  private long unansweredBytes;
  private boolean occupied;

  /** {@code onChange} runs when a message has been dealt with. */
  Conversation(Shared shared, Gateway gateway, Output output, Runnable onChange) {
    this.shared = shared;
    this.gateway = gateway;
    this.output = output;
    this.onChange = onChange;
    this.listeners = new Listeners(gateway, shared.translator(), output, id);
    this.synchronizer = new Synchronizer(gateway, shared.translator(), output);
  }

  boolean isIdle() {
    return !occupied && unansweredBytes == 0;
  }

  boolean canTake(Request request) {
    boolean overlaps =
        request instanceof Request.Valid valid
            && valid.message().body() instanceof Body.Application;
    return overlaps
        ? !occupied && unansweredBytes < MAX_UNANSWERED_BYTES && output.takesSmallReplies()
        : isIdle() && output.takesAnyReply();
  }

  void take(Request request) {
    if (request instanceof Request.Bad bad) {
      output.reply(SpaceUri.INTERNAL, bad.why().toUnknown());
    } else if (request instanceof Request.Valid valid) {
      OpaxMessage message = valid.message();
      shared.metrics().received(message.body());
      Exchange exchange = begin(message, valid.bytes() + Messaging.PUBLISH_OVERHEAD_BYTES);
      exchange.attempt(() -> process(message, exchange));
    }
  }

  /** Goes on with what waited for the client to read. */
  void resume() {
    listeners.resume();
    synchronizer.resume();
  }

  void stopListening() {
    listeners.close();
  }

  private Exchange begin(OpaxMessage message, int bytes) {
    occupied = !(message.body() instanceof Body.Application);
    unansweredBytes += bytes;
    return new Exchange(
        shared.loop(),
        output,
        message,
        () -> {
          occupied = false;
          unansweredBytes -= bytes;
          onChange.run();
        });
  }

  private void process(OpaxMessage message, Exchange exchange) {
    Body body = message.body();
    if (body instanceof Body.Application application) {
      gateway.publish(
          gateway.nameOf(message.space()),
          shared.translator().toEarshot(message, application, id),
          exchange.then(accepted -> exchange.end()));
    } else if (body instanceof Body.Ping ping && ping.reference().isEmpty()) {
      ping(exchange);
    } else if (body instanceof Body.Configuration configuration) {
      gateway.configure(
          gateway.nameOf(message.space()),
          configuration.properties(),
          exchange.then(updated -> exchange.end()));
    } else if (body instanceof Body.Synchronize request) {
      synchronize(request, exchange);
    } else if (body instanceof Body.Directory request) {
      new DirectoryLookup(gateway, request, exchange).start();
    } else if (body instanceof Body.Topology) {
      throw new Rejection(
          Reason.UNSUPPORTED,
          "Topology messages stay on gRPC, between peers. To listen to a space here, send a Ping"
              + " with its URI.");
    } else {
      // To answer an Unknown, or a Ping's reply, could start an endless exchange.
      exchange.end();
    }
  }

  private void ping(Exchange exchange) {
    Runnable answer = () -> exchange.endWith(new Body.Ping(exchange.uuid()));
    if (SpaceUri.isInternal(SpaceUri.canonical(exchange.space()))) {
      answer.run();
    } else {
      listeners.listen(gateway.nameOf(exchange.space()), exchange, answer);
    }
  }

  private void synchronize(Body.Synchronize request, Exchange exchange) {
    String space = gateway.nameOf(exchange.space());
    List<String> uuids = request.uuids();
    switch (request.type()) {
      // Listening comes first, so that each message is either listed or passed on.
      case Uris.GET_UUID_LIST ->
          listeners.listen(
              space,
              exchange,
              () -> synchronizer.list(space, uuids.stream().reduce((a, last) -> last), exchange));
      case Uris.GET_MESSAGE -> {
        if (uuids.size() != 1) {
          throw new Rejection(Reason.INVALID, "get-message takes one UUID, not " + uuids.size());
        }
        synchronizer.fetch(space, uuids.get(0), exchange);
      }
      case Uris.SEND_UUID_LIST, Uris.MSG_UNAVAILABLE ->
          throw new Rejection(Reason.UNSUPPORTED, "this is a reply, and this peer asked nothing");
      default ->
          throw new Rejection(
              Reason.UNSUPPORTED,
              "the type of a Synchronize is %s or %s"
                  .formatted(Uris.GET_UUID_LIST, Uris.GET_MESSAGE));
    }
  }
}

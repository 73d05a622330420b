package dev.earshot.peer.opax;

import dev.earshot.model.SpaceUri;
import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.OpaxUris;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import dev.earshot.runtime.api.MessagingApi;
import java.util.List;
import java.util.UUID;

/**
 * Processes one connection's messages in order. Application messages are pipelined, so that they
 * share waves and commits. Any other message waits for those before it, and holds up those behind.
 */
final class RequestProcessor {
  private static final long MAX_UNANSWERED_BYTES = 512 << 10;

  private final String id = UUID.randomUUID().toString();
  private final SharedOpaxServerState port;
  private final MessagingApiCaller api;
  private final ConnectionWriter output;
  private final Runnable onChange;
  private final ConnectionSubscriptions subscriptions;
  private final SynchronizeRequestHandler sync;
  private long unansweredBytes;
  private boolean occupied;

  /** {@code onChange} runs when a message has been dealt with. */
  RequestProcessor(
      SharedOpaxServerState port,
      MessagingApiCaller api,
      ConnectionWriter output,
      Runnable onChange) {
    this.port = port;
    this.api = api;
    this.output = output;
    this.onChange = onChange;
    this.subscriptions = new ConnectionSubscriptions(api, port.translator(), output, id);
    this.sync = new SynchronizeRequestHandler(api, port.translator(), output);
  }

  boolean isIdle() {
    return !occupied && unansweredBytes == 0;
  }

  boolean canTake(MessageParseResult request) {
    boolean overlaps =
        request instanceof MessageParseResult.Valid valid
            && valid.message().body() instanceof MessageBody.Application;
    return overlaps
        ? !occupied && unansweredBytes < MAX_UNANSWERED_BYTES && output.takesSmallReplies()
        : isIdle() && output.takesAnyReply();
  }

  void take(MessageParseResult request) {
    if (request instanceof MessageParseResult.Bad bad) {
      output.reply(SpaceUri.INTERNAL, bad.why().toUnknown());
    } else if (request instanceof MessageParseResult.Valid valid) {
      OpaxMessage message = valid.message();
      port.metrics().received(message.body());
      PendingRequest pending = begin(message, valid.bytes() + MessagingApi.PUBLISH_OVERHEAD_BYTES);
      pending.attempt(() -> process(message, pending));
    }
  }

  /** Goes on with what waited for the client to read. */
  void resume() {
    subscriptions.resume();
    sync.resume();
  }

  void stopListening() {
    subscriptions.close();
  }

  private PendingRequest begin(OpaxMessage message, int bytes) {
    occupied = !(message.body() instanceof MessageBody.Application);
    unansweredBytes += bytes;
    return new PendingRequest(
        port.loop(),
        output,
        message,
        () -> {
          occupied = false;
          unansweredBytes -= bytes;
          onChange.run();
        });
  }

  private void process(OpaxMessage message, PendingRequest pending) {
    MessageBody body = message.body();
    if (body instanceof MessageBody.Application application) {
      api.publish(
          api.nameOf(message.space()),
          port.translator().toEarshot(message, application, id),
          pending.then(accepted -> pending.end()));
    } else if (body instanceof MessageBody.Ping ping && ping.reference().isEmpty()) {
      ping(pending);
    } else if (body instanceof MessageBody.Configuration configuration) {
      api.configure(
          api.nameOf(message.space()),
          configuration.properties(),
          pending.then(updated -> pending.end()));
    } else if (body instanceof MessageBody.Synchronize request) {
      synchronize(request, pending);
    } else if (body instanceof MessageBody.Directory request) {
      new DirectoryRequestHandler(api, request, pending).start();
    } else if (body instanceof MessageBody.Topology) {
      throw new Rejection(
          RejectionReason.UNSUPPORTED,
          "Topology messages stay on gRPC, between peers. To listen to a space here, send a Ping"
              + " with its URI.");
    } else {
      // To answer an Unknown, or a Ping's reply, could start an endless exchange.
      pending.end();
    }
  }

  private void ping(PendingRequest pending) {
    Runnable answer = () -> pending.endWith(new MessageBody.Ping(pending.uuid()));
    if (SpaceUri.isInternal(SpaceUri.canonical(pending.space()))) {
      answer.run();
    } else {
      subscriptions.listen(api.nameOf(pending.space()), pending, answer);
    }
  }

  private void synchronize(MessageBody.Synchronize request, PendingRequest pending) {
    String space = api.nameOf(pending.space());
    List<String> uuids = request.uuids();
    switch (request.type()) {
      // Listening comes first, so that each message is either listed or passed on.
      case OpaxUris.GET_UUID_LIST ->
          subscriptions.listen(
              space,
              pending,
              () -> sync.list(space, uuids.stream().reduce((a, last) -> last), pending));
      case OpaxUris.GET_MESSAGE -> {
        if (uuids.size() != 1) {
          throw new Rejection(
              RejectionReason.INVALID, "get-message takes one UUID, not " + uuids.size());
        }
        sync.fetch(space, uuids.get(0), pending);
      }
      case OpaxUris.SEND_UUID_LIST, OpaxUris.MSG_UNAVAILABLE ->
          throw new Rejection(
              RejectionReason.UNSUPPORTED, "this is a reply, and this peer asked nothing");
      default ->
          throw new Rejection(
              RejectionReason.UNSUPPORTED,
              "the type of a Synchronize is %s or %s"
                  .formatted(OpaxUris.GET_UUID_LIST, OpaxUris.GET_MESSAGE));
    }
  }
}

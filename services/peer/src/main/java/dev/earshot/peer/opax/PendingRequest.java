package dev.earshot.peer.opax;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.runtime.loop.PeerEventLoop;
import java.util.function.Consumer;

/**
 * One OPAX message while it is being processed. It ends once, and with an Unknown reply if it
 * fails.
 */
final class PendingRequest {
  private final PeerEventLoop loop;
  private final ConnectionWriter output;
  private final String space;
  private final String uuid;
  private final Runnable onEnd;
  private boolean ended;

  PendingRequest(PeerEventLoop loop, ConnectionWriter output, OpaxMessage message, Runnable onEnd) {
    this.loop = loop;
    this.output = output;
    this.space = message.space();
    this.uuid = message.uuid();
    this.onEnd = onEnd;
  }

  /** The URI as the message gives it, which its replies repeat. */
  String space() {
    return space;
  }

  String uuid() {
    return uuid;
  }

  /** Runs a step. If that throws, the exchange fails. */
  void attempt(Runnable step) {
    loop.attempt(
        () -> {
          try {
            step.run();
          } catch (Rejection why) {
            fail(why);
          }
        },
        this::fail);
  }

  /** Goes on with the outcome of a call, or fails with it. */
  <T> ReplyCallback<T> then(Consumer<T> step) {
    return ReplyCallback.of(value -> attempt(() -> step.accept(value)), this::fail);
  }

  void endWith(MessageBody reply) {
    if (!ended) {
      output.reply(space, reply);
      end();
    }
  }

  void end() {
    if (!ended) {
      ended = true;
      onEnd.run();
    }
  }

  void fail(Refusal refusal) {
    fail(Rejection.of(refusal));
  }

  private void fail(Rejection why) {
    endWith(why.about(uuid).toUnknown());
  }
}

package dev.earshot.sim.cluster;

import static java.util.Objects.requireNonNull;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import org.jspecify.annotations.Nullable;

/** One call to publish, and its outcome once there is one. */
public final class PublishCall {
  private final SimContext context;
  private final int number;
  private @Nullable PublishResponse response;
  private @Nullable Refusal refusal;

  PublishCall(SimContext context) {
    this.context = context;
    this.number = context.nextNumber();
  }

  /** Identifies the message in the history and in {@link SimSubscriber#received}. */
  public int number() {
    return number;
  }

  public boolean isOver() {
    return isAcknowledged() || refusal != null;
  }

  public boolean isAcknowledged() {
    return response != null;
  }

  public PublishResponse response() {
    return requireNonNull(response, () -> "no acknowledgement; the refusal is " + refusal);
  }

  public Refusal refusal() {
    return requireNonNull(refusal, "no refusal");
  }

  /** Records the publish and checks its message. The caller then hands it to the node. */
  PendingPublish submit(SimPeer peer, PublishRequest request) {
    Message message = MessageNumbering.mark(request.getMessage(), number);
    ReplyCallback<PublishResponse> reply = begin(peer, request, message);
    return new PendingPublish(ValidatedMessage.of(message, () -> "m" + number), reply);
  }

  /** Records the publish of a message that carries this call's number, and returns its reply. */
  ReplyCallback<PublishResponse> begin(SimPeer peer, PublishRequest request, Message numbered) {
    context.record(
        new HistoryEvent.Published(
            number,
            peer.name(),
            request.toBuilder().setMessage(request.getMessage().toBuilder().clearPayload()).build(),
            numbered.getSerializedSize(),
            MessageNumbering.fingerprint(numbered)));
    return ReplyCallback.of(this::acknowledged, this::refused);
  }

  private void acknowledged(PublishResponse outcome) {
    checkFirstOutcome();
    response = outcome;
    context.record(new HistoryEvent.Acknowledged(number, outcome));
  }

  private void refused(Refusal outcome) {
    checkFirstOutcome();
    refusal = outcome;
    context.record(new HistoryEvent.Refused(number, outcome.reason()));
  }

  private void checkFirstOutcome() {
    if (isOver()) {
      throw new IllegalStateException("a second reply to the publish of message " + number);
    }
  }
}

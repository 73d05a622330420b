package dev.earshot.sim.world;

import static java.util.Objects.requireNonNull;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.sim.history.Fact;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import org.jspecify.annotations.Nullable;

/** One call to publish, and its outcome once there is one. */
public final class Publication {
  private final Stage stage;
  private final int number;
  private @Nullable PublishResponse response;
  private @Nullable Refusal refusal;

  Publication(Stage stage) {
    this.stage = stage;
    this.number = stage.nextNumber();
  }

  /** What the message goes by, in the history and in {@link Subscriber#received}. */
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

  /** Records the publish, which the caller then makes. */
  PendingPublish submit(SimPeer peer, PublishRequest request) {
    Message message = Marks.mark(request.getMessage(), number);
    stage.record(
        new Fact.Published(
            number,
            peer.name(),
            request.toBuilder().setMessage(request.getMessage().toBuilder().clearPayload()).build(),
            message.getSerializedSize(),
            Marks.fingerprint(message)));
    return new PendingPublish(
        CheckedMessage.of(message, () -> "m" + number),
        Reply.of(this::acknowledged, this::refused));
  }

  private void acknowledged(PublishResponse outcome) {
    checkFirstOutcome();
    response = outcome;
    stage.record(new Fact.Acknowledged(number, outcome));
  }

  private void refused(Refusal outcome) {
    checkFirstOutcome();
    refusal = outcome;
    stage.record(new Fact.Refused(number, outcome.reason()));
  }

  private void checkFirstOutcome() {
    if (isOver()) {
      throw new IllegalStateException("a second reply to the publish of message " + number);
    }
  }
}

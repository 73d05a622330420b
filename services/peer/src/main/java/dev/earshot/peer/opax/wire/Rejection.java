package dev.earshot.peer.opax.wire;

import dev.earshot.model.Refusal;
import dev.earshot.model.text.ErrorTextTruncator;
import java.util.Objects;

/** Why a frame or message was not processed. Its sender gets this as an Unknown message. */
public final class Rejection extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Parsers quote their input, at any length. */
  private static final int MAX_TEXT_CHARACTERS = 1_000;

  private final RejectionReason reason;
  private final String reference;

  public Rejection(RejectionReason reason, String text) {
    this(reason, text, "");
  }

  private Rejection(RejectionReason reason, String text, String reference) {
    super(ErrorTextTruncator.of(text, MAX_TEXT_CHARACTERS), null, false, false);
    this.reason = reason;
    this.reference = reference;
  }

  public static Rejection of(Refusal refusal) {
    RejectionReason reason =
        switch (refusal.kind()) {
          case INVALID -> RejectionReason.INVALID;
          case TOO_LARGE -> RejectionReason.TOO_LARGE;
          case NOT_FOUND, PRECONDITION -> RejectionReason.NOT_MEMBER;
          case UNAUTHENTICATED, FORBIDDEN -> RejectionReason.DENIED;
          case EXHAUSTED -> RejectionReason.EXHAUSTED;
          default -> RejectionReason.UNAVAILABLE;
        };
    return new Rejection(reason, refusal.reason());
  }

  /** A copy that refers to the message with this UUID. */
  public Rejection about(String uuid) {
    return new Rejection(reason, text(), uuid);
  }

  public RejectionReason reason() {
    return reason;
  }

  public String text() {
    return Objects.requireNonNull(getMessage());
  }

  public MessageBody.Unknown toUnknown() {
    return new MessageBody.Unknown(reason.code(), text(), reference);
  }
}

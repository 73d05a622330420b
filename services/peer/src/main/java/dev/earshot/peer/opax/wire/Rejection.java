package dev.earshot.peer.opax.wire;

import dev.earshot.model.Refusal;
import dev.earshot.model.text.Excerpts;
import java.util.Objects;

/** Why a frame or message was not processed. Its sender gets this as an Unknown message. */
public final class Rejection extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Parsers quote their input, at any length. */
  private static final int MAX_TEXT_CHARACTERS = 1_000;

  private final Reason reason;
  private final String reference;

  public Rejection(Reason reason, String text) {
    this(reason, text, "");
  }

  private Rejection(Reason reason, String text, String reference) {
    super(Excerpts.of(text, MAX_TEXT_CHARACTERS), null, false, false);
    this.reason = reason;
    this.reference = reference;
  }

  public static Rejection of(Refusal refusal) {
    Reason reason =
        switch (refusal.kind()) {
          case INVALID -> Reason.INVALID;
          case TOO_LARGE -> Reason.TOO_LARGE;
          case NOT_FOUND, PRECONDITION -> Reason.NOT_MEMBER;
          case UNAUTHENTICATED, FORBIDDEN -> Reason.DENIED;
          case EXHAUSTED -> Reason.EXHAUSTED;
          default -> Reason.UNAVAILABLE;
        };
    return new Rejection(reason, refusal.reason());
  }

  /** The same, of the message with this UUID. */
  public Rejection about(String uuid) {
    return new Rejection(reason, text(), uuid);
  }

  public Reason reason() {
    return reason;
  }

  public String text() {
    return Objects.requireNonNull(getMessage());
  }

  public Body.Unknown toUnknown() {
    return new Body.Unknown(reason.code(), text(), reference);
  }
}

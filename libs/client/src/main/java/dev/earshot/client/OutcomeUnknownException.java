package dev.earshot.client;

import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/**
 * The peer was lost after a request had gone out, so the request may have been carried out. The
 * client does not send a live message again, as another peer would deliver it a second time.
 */
public final class OutcomeUnknownException extends EarshotException {
  private static final long serialVersionUID = 1;

  public OutcomeUnknownException(String reason, @Nullable Throwable cause) {
    super(
        Status.Code.UNAVAILABLE, reason + "; the request may or may not have taken effect", cause);
  }

  /** What to report when a retry fails, and an earlier attempt may have taken effect. */
  static EarshotException afterUnknownOutcome(EarshotException last) {
    boolean settlesNothing =
        last.code() == Status.Code.UNAVAILABLE || last.code() == Status.Code.CANCELLED;
    return settlesNothing && !(last instanceof OutcomeUnknownException)
        ? new OutcomeUnknownException(String.valueOf(last.getMessage()), last)
        : last;
  }
}

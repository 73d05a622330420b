package dev.earshot.client;

import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/** A call failed, or a member ended, after the client had retried whatever was safe to retry. */
public sealed class EarshotException extends RuntimeException permits OutcomeUnknownException {
  private static final long serialVersionUID = 1;

  private final Status.Code code;

  public EarshotException(Status.Code code, String message) {
    this(code, message, null);
  }

  public EarshotException(Status.Code code, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.code = code;
  }

  static EarshotException closed() {
    return new EarshotException(Status.Code.CANCELLED, "the client is closed");
  }

  /** Also restores the thread's interrupt flag. */
  static EarshotException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new EarshotException(Status.Code.CANCELLED, "interrupted", cause);
  }

  public Status.Code code() {
    return code;
  }
}

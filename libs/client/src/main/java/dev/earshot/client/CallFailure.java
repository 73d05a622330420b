package dev.earshot.client;

import io.grpc.Status;
import java.util.Objects;

/** Why a call attempt failed, and whether it may be retried. */
record CallFailure(Status status, Kind kind, PeerConnection connection) {
  enum Kind {
    /** The peer refused the request, and any other peer would too. */
    REFUSED,
    /** The request had no effect, and another peer may accept it. */
    NOT_PROCESSED,
    /** The request was sent, and may or may not have taken effect. */
    OUTCOME_UNKNOWN
  }

  /**
   * Classifies a status that the peer itself sent. All peers share the supporting services, so
   * trying another does not help while one of those is down.
   */
  static CallFailure ofPeer(Status status, boolean serviceIsDown, PeerConnection connection) {
    Kind kind =
        switch (status.getCode()) {
          case UNAVAILABLE -> serviceIsDown ? Kind.REFUSED : Kind.NOT_PROCESSED;
          case OK, CANCELLED, UNKNOWN, INTERNAL, DEADLINE_EXCEEDED -> Kind.OUTCOME_UNKNOWN;
          default -> Kind.REFUSED;
        };
    return new CallFailure(status, kind, connection);
  }

  /**
   * A request of unknown outcome is sent again only if doing it twice is harmless. This keeps a
   * live message from being delivered twice.
   */
  boolean allowsRetry(boolean idempotent) {
    return kind == Kind.NOT_PROCESSED || (kind == Kind.OUTCOME_UNKNOWN && idempotent);
  }

  EarshotException toException() {
    String reason = Objects.requireNonNullElse(status.getDescription(), status.getCode().name());
    return switch (kind) {
      case REFUSED, NOT_PROCESSED ->
          new EarshotException(status.getCode(), reason, status.getCause());
      case OUTCOME_UNKNOWN ->
          new OutcomeUnknownException(
              "no answer from the peer at " + connection + " (" + reason + ")", status.getCause());
    };
  }
}

package dev.earshot.client;

import io.grpc.Status;
import java.util.Objects;

/** Why an attempt failed, and what that says about trying again. */
record CallFailure(Status status, Kind kind, PeerConnection connection) {
  enum Kind {
    /** The answer is no, and would be from any peer. */
    REFUSED,
    /** Nothing was done, and another peer may do it. */
    TURNED_AWAY,
    /** The request went out, and what became of it is not known. */
    LOST
  }

  /** For a status that the peer itself gave. Every other peer misses the service that it misses. */
  static CallFailure ofPeer(Status status, boolean missesService, PeerConnection connection) {
    Kind kind =
        switch (status.getCode()) {
          case UNAVAILABLE -> missesService ? Kind.REFUSED : Kind.TURNED_AWAY;
          case OK, CANCELLED, UNKNOWN, INTERNAL, DEADLINE_EXCEEDED -> Kind.LOST;
          default -> Kind.REFUSED;
        };
    return new CallFailure(status, kind, connection);
  }

  boolean allowsRetry(boolean repeatable) {
    return kind == Kind.TURNED_AWAY || (kind == Kind.LOST && repeatable);
  }

  EarshotException toException() {
    String reason = Objects.requireNonNullElse(status.getDescription(), status.getCode().name());
    return switch (kind) {
      case REFUSED, TURNED_AWAY ->
          new EarshotException(status.getCode(), reason, status.getCause());
      case LOST ->
          new OutcomeUnknownException(
              "no answer from the peer at " + connection + " (" + reason + ")", status.getCause());
    };
  }
}

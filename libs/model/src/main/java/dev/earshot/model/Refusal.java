package dev.earshot.model;

import java.util.Objects;

/** The exception for a request that was not carried out. Its message is meant for the sender. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Decides the gRPC status, the HTTP code and the exit code. */
  public enum Kind {
    INVALID,
    TOO_LARGE,
    /** The sender has not proved who it is. */
    UNAUTHENTICATED,
    FORBIDDEN,
    NOT_FOUND,
    ALREADY_EXISTS,
    /**
     * The request is valid, but not in the present state, as when this peer is not in the space.
     */
    PRECONDITION,
    /** A concurrent change came first. */
    CONFLICT,
    EXHAUSTED,
    UNAVAILABLE,
    /** A bug. It is not known how much of the request was carried out. */
    INTERNAL
  }

  private final Kind kind;
  private final String missingService;

  public Refusal(Kind kind, String message) {
    this(kind, message, "");
  }

  private Refusal(Kind kind, String message, String missingService) {
    super(message, null, false, false);
    this.kind = kind;
    this.missingService = missingService;
  }

  /** A service that all peers share is down, so a client gains nothing by trying another peer. */
  public static Refusal missing(String service, String message) {
    return new Refusal(Kind.UNAVAILABLE, message, service);
  }

  public static Refusal invalid(String message) {
    return new Refusal(Kind.INVALID, message);
  }

  public static Refusal unavailable(String message) {
    return new Refusal(Kind.UNAVAILABLE, message);
  }

  public Kind kind() {
    return kind;
  }

  /** Empty unless it was made by {@link #missing}. */
  public String missingService() {
    return missingService;
  }

  /** The message, which is never null here. */
  public String reason() {
    return Objects.requireNonNull(getMessage());
  }
}

package dev.earshot.model;

import java.util.Objects;

/** Why a request was not carried out, in words meant for its sender. */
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
    /** The request is sound, but not in the present state: this peer is not in the space. */
    PRECONDITION,
    /** Someone else changed the thing first. */
    CONFLICT,
    EXHAUSTED,
    UNAVAILABLE,
    /** A bug struck, after which it is not known how much was done. */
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

  /** For want of a service that all peers share, so that another peer would do no better. */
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

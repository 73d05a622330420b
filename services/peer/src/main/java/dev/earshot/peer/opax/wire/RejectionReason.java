package dev.earshot.peer.opax.wire;

import java.util.Locale;

/** The {@code reason} of an Unknown message. Clients may branch on these. */
public enum RejectionReason {
  BAD_FRAME,
  MALFORMED,
  INVALID,
  TOO_LARGE,
  UNSUPPORTED,
  EXPIRED,
  NOT_MEMBER,
  DENIED,
  EXHAUSTED,
  UNAVAILABLE,
  GAP;

  public String code() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}

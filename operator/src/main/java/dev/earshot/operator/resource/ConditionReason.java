package dev.earshot.operator.resource;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** Why a resource is ready or not. Users' scripts match these, so none is ever renamed. */
public enum ConditionReason {
  PEERS_READY(Kind.READY),
  PROGRESSING(Kind.WAITING),
  ROLLOUT_STALLED(Kind.PROBLEM),
  NAME_TAKEN(Kind.PROBLEM),
  REFUSED(Kind.PROBLEM),

  IN_SYNC(Kind.READY),
  DIRECTORY_UNAVAILABLE(Kind.PROBLEM),

  PROMISES_KEPT(Kind.READY),
  POOL_NOT_FOUND(Kind.PROBLEM),
  TRACE_NOT_FOUND(Kind.PROBLEM),
  POOL_BUSY(Kind.WAITING),
  POOL_NOT_READY(Kind.WAITING),
  PREPARING(Kind.WAITING),
  REPLAYING(Kind.WAITING),
  SETTLING(Kind.WAITING),
  RESTORING(Kind.WAITING),
  MESSAGES_LOST(Kind.PROBLEM),
  MESSAGES_DUPLICATED(Kind.PROBLEM),
  MESSAGES_REORDERED(Kind.PROBLEM),
  INCONCLUSIVE(Kind.PROBLEM),
  INVALID_REPLAY(Kind.PROBLEM),
  TRACE_CHANGED(Kind.PROBLEM),
  PROBE_FAILED(Kind.PROBLEM),
  PEER_FAILED(Kind.PROBLEM),
  STEADY_PEER_LOST(Kind.PROBLEM),
  TIMED_OUT(Kind.PROBLEM);

  /** Only a problem needs someone's attention. */
  public enum Kind {
    READY,
    WAITING,
    PROBLEM
  }

  private final Kind kind;

  ConditionReason(Kind kind) {
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }

  /** As conditions and events spell it: {@code PeersReady}. */
  public String code() {
    return Arrays.stream(name().split("_"))
        .map(word -> word.charAt(0) + word.substring(1).toLowerCase(Locale.ROOT))
        .collect(Collectors.joining());
  }

  public static Optional<ConditionReason> ofCode(String code) {
    return Arrays.stream(values()).filter(reason -> reason.code().equals(code)).findFirst();
  }

  public ReconcileOutcome because(String message) {
    return new ReconcileOutcome(this, message);
  }
}

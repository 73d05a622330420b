package dev.earshot.overlay.routing.steering;

import dev.earshot.wire.steering.Stage;
import dev.earshot.wire.steering.Term;

/**
 * How far a term has come. The {@link ConvergenceAuditor} leads each term through these in order.
 */
enum ConvergenceAuditStage {
  /** This peer floods, but origins that have not heard of the term may still steer. */
  OPEN(Stage.STAGE_UNSPECIFIED),

  /** Every origin floods, so the structure may be repaired freely. */
  FLOODING(Stage.STAGE_FLOODING),

  /** Origins flood, and the structure is held still for its audit. */
  SEALED(Stage.STAGE_SEALED),

  /** The audit has passed, and origins steer. */
  TRUSTED(Stage.STAGE_TRUSTED),

  /** A later stage that this release does not know. The peer floods, and repairs nothing. */
  UNKNOWN(Stage.UNRECOGNIZED);

  private final Stage wire;

  ConvergenceAuditStage(Stage wire) {
    this.wire = wire;
  }

  static ConvergenceAuditStage of(Term term) {
    return switch (term.getStage()) {
      case STAGE_UNSPECIFIED -> OPEN;
      case STAGE_FLOODING -> FLOODING;
      case STAGE_SEALED -> SEALED;
      case STAGE_TRUSTED -> TRUSTED;
      case UNRECOGNIZED -> term.getStageValue() < 0 ? OPEN : UNKNOWN;
    };
  }

  Stage wire() {
    return wire;
  }

  /** Whether the structure can change without undoing what an audit has found. */
  boolean isUnsealed() {
    return this == OPEN || this == FLOODING;
  }
}

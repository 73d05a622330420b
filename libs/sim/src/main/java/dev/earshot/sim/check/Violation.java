package dev.earshot.sim.check;

import dev.earshot.sim.history.VirtualTime;

/** A broken promise. */
public record Violation(long at, Kind kind, String description) {
  /** What went wrong. */
  public enum Kind {
    /** Promise 1: not selected, outside its validity, or changed on the way. */
    MISDELIVERED,
    /** Promise 2: {@code ready} is missing or out of place. */
    NOT_READY,
    /** Promises 2 and 3. */
    LOST,
    /** Promises 3 and 6: a later message of the order key came, and no gap before it. */
    SKIPPED,
    /** Promise 4. */
    DUPLICATE,
    /** Promise 5. */
    REORDERED,
    /** Promise 6: a gap is missing, or has no cause. */
    WRONG_GAP,
    /** Promise 7, and acknowledgements. */
    WRONG_RECEIPT,
    /** Promise 7. */
    WRONG_SUMMARY,
    /** Promise 8: a request was refused or left unanswered without cause. */
    UNAVAILABLE,
    /** The peers did not form one whole overlay, or a node threw. */
    BROKEN
  }

  @Override
  public String toString() {
    return VirtualTime.format(at) + "  " + kind + ": " + description;
  }
}

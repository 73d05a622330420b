package dev.earshot.overlay.membership.hypercube;

import dev.earshot.wire.hypercube.Overlooked;
import org.jspecify.annotations.Nullable;

/**
 * What lies across one dimension: a contact, nobody, or doubt.
 *
 * <p>A side that loses its contact is in doubt, not empty. It becomes empty on proof, or by a
 * lapse.
 */
final class DimensionState {
  /** The live neighbour that waves and routes go to. */
  @Nullable Neighbour contact;

  boolean inDoubt;
  int doubtTicks;
  long doubtBeganAt;

  /** Peers unknown to this one may sit here. Only a look-up begun later can rule that out. */
  boolean unproven;

  long unprovenAtLookup;

  /** Nobody has answered from here since the side was last taken for empty. */
  boolean vacant = true;

  /** Those who sit here have had their grace period, even if they still hold leases. */
  boolean lapsed;

  /** A notice for everyone here, which waits for a contact. */
  @Nullable Overlooked owed;

  boolean isEmpty() {
    return contact == null && !inDoubt;
  }

  void doubt(int ticksSoFar, long now) {
    if (!inDoubt) {
      inDoubt = true;
      doubtTicks = ticksSoFar;
      doubtBeganAt = now;
    }
  }

  void settle(@Nullable Neighbour newContact) {
    contact = newContact;
    vacant = newContact == null;
    inDoubt = false;
    lapsed = false;
    owed = vacant ? null : owed;
    unproven = false;
  }
}

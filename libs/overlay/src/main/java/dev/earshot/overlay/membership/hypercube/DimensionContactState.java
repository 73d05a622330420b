package dev.earshot.overlay.membership.hypercube;

import dev.earshot.wire.hypercube.Overlooked;
import org.jspecify.annotations.Nullable;

/**
 * What this peer knows of one side of the cube. The side across dimension d is the set of positions
 * that first differ from this peer's in bit d. It has a contact, is empty, or is in doubt.
 *
 * <p>A side that loses its contact is in doubt. It becomes empty only on evidence that nobody is
 * there, or when the grace period ends.
 */
final class DimensionContactState {
  /** The live neighbour to which waves and join requests for this side are sent. */
  @Nullable Neighbour contact;

  boolean inDoubt;
  int doubtTicks;
  long doubtBeganAt;

  /**
   * Peers unknown to this one may be here. Only a directory look-up that began after {@link
   * #unprovenAtLookup} can rule that out.
   */
  boolean unproven;

  long unprovenAtLookup;

  /** No peer has answered from here since the side was last considered empty. */
  boolean vacant = true;

  /** The grace period of the peers here has ended, even if they still hold leases. */
  boolean lapsed;

  /** An {@code Overlooked} notice for all peers here, to be sent once the side has a contact. */
  @Nullable Overlooked pendingNotice;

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

  /** Ends the doubt: the side has this contact, or is empty if it is null. */
  void settle(@Nullable Neighbour newContact) {
    contact = newContact;
    vacant = newContact == null;
    inDoubt = false;
    lapsed = false;
    pendingNotice = vacant ? null : pendingNotice;
    unproven = false;
  }
}

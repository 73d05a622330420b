package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.wire.hypercube.Era;
import dev.earshot.wire.hypercube.Overlooked;

/**
 * Detects that this peer has lapsed: others gave up on it, so its members may have missed messages
 * and are owed a gap. It can learn that only once it is back in touch.
 *
 * <p>The evidence is an {@code Overlooked} notice, which says that another peer considered this
 * peer's side empty. That also happens, harmlessly, just after a join. So a peer younger than the
 * grace period has lapsed only if it also learns that a partition is healing, since it may have
 * joined one of the parts. Older peers spread that news by changing the {@link Era}.
 */
final class LapseDetector {
  /** Notices come from many peers as a partition heals. Waiting lets one gap cover them all. */
  private static final long SETTLE_MILLIS = 2_000;

  /**
   * An upper bound on how long the parts of a partition take to merge, from their first contact.
   */
  private static final long MERGE_MILLIS = 3 * NodeSettings.RENEW_MILLIS;

  private final MembershipDependencies context;
  private final OneShotTimer settled;
  private Era era;
  private boolean seated;
  private long seatedAt;

  /**
   * Since when every wave should have found this peer: its seating, or the end of its last lapse.
   */
  private long foundSince;

  private long mergingUntil;
  private long suspiciousUntil;
  private boolean justWoken;

  LapseDetector(MembershipDependencies context, Era era) {
    this.context = context;
    this.settled = new OneShotTimer(context.host().scheduler(), this::restore);
    this.era = era;
  }

  Era era() {
    return era;
  }

  boolean isSeated() {
    return seated;
  }

  /** Whether this process has just been paused, so that it may have missed changes to the cube. */
  boolean isJustWoken() {
    return justWoken || context.detector().isOverdue();
  }

  void seat() {
    seated = true;
    seatedAt = now();
    foundSince = now();
    mergingUntil = now();
    suspiciousUntil = now();
    context.listener().joined();
  }

  /** Merges a neighbour's era into this peer's, and returns whether this peer's has changed. */
  boolean mergeEra(Era other) {
    long merges = Math.max(era.getMerges(), other.getMerges());
    if (other.getOpening() > era.getOpening()) {
      era = other.toBuilder().setMerges(merges + 1).build();
    } else if (merges > era.getMerges()) {
      era = era.toBuilder().setMerges(merges).build();
    } else {
      return false;
    }
    mergingUntil = now() + MERGE_MILLIS;
    if (seated && now() < suspiciousUntil) {
      lapse();
    }
    return true;
  }

  void onOverlooked(Overlooked notice) {
    if (!seated) {
      return;
    }
    boolean sure = notice.getGivenUp() || now() - seatedAt >= context.settings().graceMillis();
    // A paused peer cannot have admitted joiners, so nobody else needs to hear of its return.
    if (sure && !settled.isArmed() && !isJustWoken()) {
      era = era.toBuilder().setMerges(era.getMerges() + 1).build();
    }
    if (sure || now() < mergingUntil) {
      lapse();
    } else {
      suspiciousUntil = now() + MERGE_MILLIS;
    }
  }

  /** Takes a wave that has left this peer out as a notice. Returns whether that was a new lapse. */
  boolean onSkipped(long beganAt) {
    boolean lapses = seated && !settled.isArmed() && beganAt > foundSince;
    if (lapses) {
      onOverlooked(Overlooked.newBuilder().setGivenUp(true).build());
    }
    return lapses;
  }

  void onLongPause() {
    if (seated) {
      justWoken = true;
      lapse();
    }
  }

  void stop() {
    settled.cancel();
  }

  private void lapse() {
    suspiciousUntil = now();
    if (!settled.isArmed()) {
      context.listener().lapsed();
    }
    settled.reset(SETTLE_MILLIS);
  }

  private void restore() {
    justWoken = false;
    foundSince = now();
    context.listener().restored();
  }

  private long now() {
    return context.host().scheduler().now();
  }
}

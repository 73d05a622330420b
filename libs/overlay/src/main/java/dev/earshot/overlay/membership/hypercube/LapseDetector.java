package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.wire.hypercube.Era;
import dev.earshot.wire.hypercube.Overlooked;

/**
 * Works out whether this peer has lapsed, which it can only learn once it is back in touch.
 *
 * <p>The evidence is that somebody took its side for empty. That also happens, harmlessly, just
 * after a join. So a young peer has lapsed only if it also hears that a split is merging, as it may
 * have joined one of the parts. Older peers, who can tell, spread that news as a new era.
 */
final class LapseDetector {
  /** Notices come from many peers as two parts merge. One gap and one ready cover them all. */
  private static final long SETTLE_MILLIS = 2_000;

  /** Longer than the parts take to find each other everywhere, once they have somewhere. */
  private static final long MERGE_MILLIS = 3 * NodeSettings.RENEW_MILLIS;

  private final MembershipContext context;
  private final Alarm settled;
  private Era era;
  private boolean seated;
  private long seatedAt;
  private long mergingUntil;
  private long suspiciousUntil;
  private boolean justWoken;

  LapseDetector(MembershipContext context, Era era) {
    this.context = context;
    this.settled = new Alarm(context.host().scheduler(), this::restore);
    this.era = era;
  }

  Era era() {
    return era;
  }

  boolean isSeated() {
    return seated;
  }

  /** Whether this peer has been paused, so that the cube may have changed around it unseen. */
  boolean isJustWoken() {
    return justWoken || context.watch().isOverdue();
  }

  void seat() {
    seated = true;
    seatedAt = now();
    mergingUntil = now();
    suspiciousUntil = now();
    context.listener().joined();
  }

  /** Returns whether this peer's era has changed. */
  boolean meet(Era other) {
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
    // Nobody can have joined a peer that slept, so its return is news to no one.
    if (sure && !settled.isArmed() && !isJustWoken()) {
      era = era.toBuilder().setMerges(era.getMerges() + 1).build();
    }
    if (sure || now() < mergingUntil) {
      lapse();
    } else {
      suspiciousUntil = now() + MERGE_MILLIS;
    }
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
    context.listener().restored();
  }

  private long now() {
    return context.host().scheduler().now();
  }
}

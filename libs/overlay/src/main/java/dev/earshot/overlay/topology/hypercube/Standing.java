package dev.earshot.overlay.topology.hypercube;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.topology.Topology;
import dev.earshot.wire.hypercube.Overlooked;
import dev.earshot.wire.hypercube.View;

/**
 * Works out whether this peer has lapsed, which it can only learn once it is back in touch.
 *
 * <p>The evidence is that somebody took its side for empty. That also happens, harmlessly, just
 * after a join. The era tells the two apart: it changes with every lapse, so it differs between the
 * halves of a split space, and has just changed once they have met.
 */
final class Standing {
  /** Notices come from many peers as two halves merge. One gap and one ready cover them all. */
  private static final long SETTLE_MILLIS = 2_000;

  private final Topology.Context context;
  private final Alarm settled;
  private long era;
  private long eraChangedAt;
  private boolean seated;
  private long seatedAt;
  private boolean justWoken;

  Standing(Topology.Context context, long era) {
    this.context = context;
    this.settled = new Alarm(context.host().scheduler(), this::restore);
    this.era = era;
    this.eraChangedAt = now() - context.settings().graceMillis();
  }

  long era() {
    return era;
  }

  boolean isSeated() {
    return seated;
  }

  /** Whether this peer slept so long that the cube may have changed around it unseen. */
  boolean isJustWoken() {
    return justWoken;
  }

  void seat() {
    seated = true;
    seatedAt = now();
    context.listener().joined();
  }

  /** The step is random, so that two halves that lapse each other do not end up equal. */
  void beginEra() {
    adoptEra(era + context.host().random().nextLong(1, 1 << 20));
  }

  boolean adoptEra(long other) {
    if (other <= era) {
      return false;
    }
    era = other;
    eraChangedAt = now();
    return true;
  }

  Overlooked evidenceFor(View overlooked) {
    return Overlooked.newBuilder()
        .setAfterLapse(overlooked.getEra() != era || isRecent(eraChangedAt))
        .build();
  }

  void onOverlooked(Overlooked notice) {
    if (seated && (notice.getAfterLapse() || isRecent(eraChangedAt) || !isRecent(seatedAt))) {
      lapse();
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
    if (!settled.isArmed()) {
      context.listener().lapsed();
    }
    settled.reset(SETTLE_MILLIS);
  }

  private void restore() {
    justWoken = false;
    context.listener().restored();
  }

  private boolean isRecent(long time) {
    return now() - time < context.settings().graceMillis();
  }

  private long now() {
    return context.host().scheduler().now();
  }
}

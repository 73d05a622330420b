package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import dev.earshot.sim.history.HistoryEvent.Exit;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The periods in which faults may delay or disturb something. Each fault counts while it lasts, and
 * for a fixed time after it. Outside these periods the checker accepts no delay.
 */
final class FaultAffectedPeriods {
  /** How much undisturbed time a message or a reply gets to arrive in. */
  static final long ALLOWANCE = VirtualTime.seconds(3);

  static final long AFTER_STALL = VirtualTime.seconds(5);

  /** For a freeze, a partition or an outage, which is followed by reconnection and repair. */
  static final long AFTER_SILENCE = VirtualTime.seconds(15);

  private static final long AFTER_JOIN = VirtualTime.seconds(3);
  private static final long AFTER_LINK_RESET = VirtualTime.seconds(5);
  private static final long AFTER_DEPARTURE = VirtualTime.seconds(10);

  static final FaultAffectedPeriods NONE = new FaultAffectedPeriods(List.of());

  /** Sorted and disjoint. */
  private final List<TimeInterval> periods;

  private FaultAffectedPeriods(List<TimeInterval> periods) {
    this.periods = TimeInterval.merge(periods, 0);
  }

  /**
   * When the overlay as a whole is not stable, so that receipts and queries may be incomplete. An
   * outage of a service does not count, as live messages and queries need none (promise 8).
   */
  static FaultAffectedPeriods ofOverlay(FaultTimeline faults, NodeSettings settings) {
    List<TimeInterval> periods = new ArrayList<>();
    faults.joins().forEach(join -> periods.add(join.extendedBy(AFTER_JOIN)));
    faults.linkResets().forEach(at -> periods.add(new TimeInterval(at, at + AFTER_LINK_RESET)));
    long grace = VirtualTime.millis(settings.graceMillis());
    for (FaultTimeline.Departure departure : faults.departures()) {
      long at = departure.at();
      long known = departure.exit() == Exit.VANISH ? endOfDoubt(faults, at, grace) : at;
      periods.add(new TimeInterval(at, known + AFTER_DEPARTURE));
    }
    return new FaultAffectedPeriods(periods)
        .plus(faults.intervalsOf(FaultKind.STALL), AFTER_STALL)
        .plus(faults.intervalsOf(FaultKind.FREEZE), AFTER_SILENCE)
        .plus(faults.splits(), AFTER_SILENCE);
  }

  /** These periods and the outages of the sync cache, which disturb only retained messages. */
  FaultAffectedPeriods plusCacheOutages(FaultTimeline faults) {
    return plus(faults.intervalsOf(FaultKind.CACHE_OUTAGE), AFTER_SILENCE);
  }

  /** These periods and the stalls of askers, which hold up only queries. */
  FaultAffectedPeriods plusAskerStalls(FaultTimeline faults) {
    return plus(faults.intervalsOf(FaultKind.ASKER_STALL), AFTER_STALL);
  }

  /** These periods and those faults, each with the time that it takes to recover from it. */
  FaultAffectedPeriods plus(List<TimeInterval> faults, long recovery) {
    if (faults.isEmpty()) {
      return this;
    }
    List<TimeInterval> all = new ArrayList<>(periods);
    faults.forEach(fault -> all.add(fault.extendedBy(recovery)));
    return new FaultAffectedPeriods(all);
  }

  boolean isStable(TimeInterval interval) {
    return !interval.overlapsAny(periods);
  }

  /** The end of the first stable stretch of {@link #ALLOWANCE}, from this instant on. */
  long settledAfter(long instant) {
    long stableFrom = instant;
    for (TimeInterval period : periods) {
      if (period.overlaps(new TimeInterval(stableFrom, stableFrom + ALLOWANCE))) {
        stableFrom = period.to();
      }
    }
    return stableFrom + ALLOWANCE;
  }

  /**
   * Each peer counts the grace period for itself, from when it loses its contact. So while a
   * vanished peer is in doubt or still has its lease, another fault can start the period again.
   */
  private static long endOfDoubt(FaultTimeline faults, long vanishedAt, long grace) {
    List<TimeInterval> outages = faults.intervalsOf(FaultKind.BOOTSTRAP_OUTAGE);
    List<TimeInterval> restarts = new ArrayList<>(outages);
    restarts.addAll(faults.intervalsOf(FaultKind.FREEZE));
    restarts.addAll(faults.intervalsOf(FaultKind.PARTITION));
    faults.departures().forEach(other -> restarts.add(TimeInterval.at(other.at())));
    restarts.sort(Comparator.comparingLong(TimeInterval::from));

    long leaseEnd = vanishedAt + VirtualTime.millis(LeaseRegistry.LEASE_MILLIS);
    for (TimeInterval outage : TimeInterval.merge(outages, 0)) {
      if (outage.overlaps(new TimeInterval(vanishedAt, leaseEnd))) {
        leaseEnd = Math.min(NEVER, leaseEnd + outage.length());
      }
    }
    long doubtEnd = vanishedAt + FaultTimeline.DETECTION + grace;
    for (TimeInterval restart : restarts) {
      if (restart.overlaps(new TimeInterval(vanishedAt, Math.max(doubtEnd, leaseEnd)))) {
        doubtEnd = Math.max(doubtEnd, restart.to() + FaultTimeline.DETECTION + grace);
      }
    }
    return doubtEnd;
  }
}

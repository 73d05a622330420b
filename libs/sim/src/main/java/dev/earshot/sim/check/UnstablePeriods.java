package dev.earshot.sim.check;

import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import dev.earshot.sim.history.HistoryEvent.Exit;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * When the overlay counts as stable. Each incident makes the weather rough while it lasts and for a
 * fixed time after. In calm weather there is no excuse for delay or for an incomplete receipt.
 */
final class UnstablePeriods {
  /** How much calm a message gets to arrive in. */
  static final long ALLOWANCE = VirtualTime.seconds(3);

  /** How long a silent peer may go unnoticed. */
  static final long DETECTION = VirtualTime.seconds(5);

  private static final long AFTER_JOIN = VirtualTime.seconds(3);
  private static final long AFTER_HICCUP = VirtualTime.seconds(5);
  private static final long AFTER_DEPARTURE = VirtualTime.seconds(10);
  private static final long AFTER_SILENCE = VirtualTime.seconds(15);

  private final List<TimeInterval> rough;

  /** The part of it that is due to more than joins, link resets, crashes and leaves. */
  private final List<TimeInterval> stormy;

  private UnstablePeriods(List<TimeInterval> rough, List<TimeInterval> stormy) {
    this.stormy = stormy;
    this.rough = TimeInterval.merge(rough, 0);
  }

  /** For live messages and queries, which no outage of a service disturbs. */
  static UnstablePeriods of(FaultTimeline faults, long grace) {
    List<TimeInterval> rough = new ArrayList<>();
    List<TimeInterval> stormy = new ArrayList<>();
    faults.joins().forEach(join -> rough.add(join.extendedBy(AFTER_JOIN)));
    faults.linkResets().forEach(at -> rough.add(new TimeInterval(at, at + AFTER_HICCUP)));
    faults
        .intervalsOf(FaultKind.STALL)
        .forEach(stall -> stormy.add(stall.extendedBy(AFTER_HICCUP)));
    for (FaultTimeline.Departure departure : faults.departures()) {
      long at = departure.at();
      long known = departure.exit() == Exit.VANISH ? endOfDoubt(faults, at, grace) : at;
      (known > at ? stormy : rough).add(new TimeInterval(at, known + AFTER_DEPARTURE));
    }
    Stream.concat(faults.intervalsOf(FaultKind.FREEZE).stream(), splits(faults).stream())
        .forEach(silence -> stormy.add(silence.extendedBy(AFTER_SILENCE)));
    rough.addAll(stormy);
    return new UnstablePeriods(rough, stormy);
  }

  /**
   * Each peer counts the grace period for itself, from when it loses its contact. So while a
   * vanished peer is in doubt or still has its lease, another upset can start the period again.
   */
  private static long endOfDoubt(FaultTimeline faults, long vanishedAt, long grace) {
    List<TimeInterval> outages = faults.intervalsOf(FaultKind.BOOTSTRAP_OUTAGE);
    List<TimeInterval> upsets = new ArrayList<>(outages);
    upsets.addAll(faults.intervalsOf(FaultKind.FREEZE));
    upsets.addAll(faults.intervalsOf(FaultKind.PARTITION));
    faults.departures().forEach(other -> upsets.add(new TimeInterval(other.at(), other.at())));
    upsets.sort(Comparator.comparingLong(TimeInterval::from));

    long leaseEnd = vanishedAt + VirtualTime.millis(LeaseRegistry.LEASE_MILLIS);
    for (TimeInterval outage : TimeInterval.merge(outages, 0)) {
      if (outage.overlaps(new TimeInterval(vanishedAt, leaseEnd))) {
        leaseEnd = Math.min(VirtualTime.NEVER, leaseEnd + outage.length());
      }
    }
    long doubtEnd = vanishedAt + DETECTION + grace;
    for (TimeInterval upset : upsets) {
      if (upset.overlaps(new TimeInterval(vanishedAt, Math.max(doubtEnd, leaseEnd)))) {
        doubtEnd = Math.max(doubtEnd, upset.to() + DETECTION + grace);
      }
    }
    return doubtEnd;
  }

  /** For retained messages. */
  UnstablePeriods withCache(FaultTimeline faults) {
    List<TimeInterval> all = new ArrayList<>(rough);
    faults
        .intervalsOf(FaultKind.CACHE_OUTAGE)
        .forEach(span -> all.add(span.extendedBy(AFTER_SILENCE)));
    return new UnstablePeriods(all, stormy);
  }

  /**
   * When running peers may have been out of each other's reach: partitions, and outages of the
   * bootstrap directory during which several peers were lost, as some may then have no contact.
   */
  static List<TimeInterval> splits(FaultTimeline faults) {
    List<TimeInterval> losses = new ArrayList<>(faults.intervalsOf(FaultKind.FREEZE));
    for (FaultTimeline.Departure departure : faults.departures()) {
      losses.add(new TimeInterval(departure.at(), departure.at() + DETECTION));
      // Whoever went while cut off may have admitted others that nobody heard of.
      faults.intervalsOf(FaultKind.PARTITION).stream()
          .filter(cut -> cut.contains(departure.at()))
          .forEach(losses::add);
    }
    List<TimeInterval> splits = new ArrayList<>(faults.intervalsOf(FaultKind.PARTITION));
    for (TimeInterval outage :
        TimeInterval.merge(faults.intervalsOf(FaultKind.BOOTSTRAP_OUTAGE), DETECTION)) {
      List<Long> starts =
          losses.stream().filter(outage::overlaps).map(TimeInterval::from).sorted().toList();
      if (starts.size() > 1) {
        splits.add(new TimeInterval(starts.get(0), outage.to()));
      }
    }
    return splits;
  }

  boolean isStormy(long instant) {
    return new TimeInterval(instant, instant).overlapsAny(stormy);
  }

  boolean isCalm(TimeInterval span) {
    return !span.overlapsAny(rough);
  }

  /** The end of the first calm stretch, of {@link #ALLOWANCE}, from this instant on. */
  long settledAfter(long instant) {
    long calmFrom = instant;
    for (TimeInterval span : rough) {
      if (span.overlaps(new TimeInterval(calmFrom, calmFrom + ALLOWANCE))) {
        calmFrom = span.to();
      }
    }
    return calmFrom + ALLOWANCE;
  }
}

package dev.earshot.sim.check;

import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import dev.earshot.sim.history.Fact.Exit;
import dev.earshot.sim.history.Fact.Trouble;
import dev.earshot.sim.history.Time;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * When the overlay counts as stable. Each incident makes the weather rough while it lasts and for a
 * fixed time after. In calm weather there is no excuse for delay or for an incomplete receipt.
 */
final class Weather {
  /** How much calm a message gets to arrive in. */
  static final long ALLOWANCE = Time.seconds(3);

  /** How long a silent peer may go unnoticed. */
  static final long DETECTION = Time.seconds(5);

  private static final long AFTER_JOIN = Time.seconds(3);
  private static final long AFTER_HICCUP = Time.seconds(5);
  private static final long AFTER_DEPARTURE = Time.seconds(10);
  private static final long AFTER_SILENCE = Time.seconds(15);

  private final List<Span> rough;

  /** The part of it that is due to more than joins, link resets, crashes and leaves. */
  private final List<Span> stormy;

  private Weather(List<Span> rough, List<Span> stormy) {
    this.stormy = stormy;
    this.rough = Span.merge(rough, 0);
  }

  /** For live messages and queries, which no outage of a service disturbs. */
  static Weather of(Incidents incidents, long grace) {
    List<Span> rough = new ArrayList<>();
    List<Span> stormy = new ArrayList<>();
    incidents.joins().forEach(join -> rough.add(join.extendedBy(AFTER_JOIN)));
    incidents.linkResets().forEach(at -> rough.add(new Span(at, at + AFTER_HICCUP)));
    incidents.spells(Trouble.STALL).forEach(stall -> stormy.add(stall.extendedBy(AFTER_HICCUP)));
    for (Incidents.Departure departure : incidents.departures()) {
      long at = departure.at();
      long known = departure.exit() == Exit.VANISH ? endOfDoubt(incidents, at, grace) : at;
      (known > at ? stormy : rough).add(new Span(at, known + AFTER_DEPARTURE));
    }
    Stream.concat(incidents.spells(Trouble.FREEZE).stream(), splits(incidents).stream())
        .forEach(silence -> stormy.add(silence.extendedBy(AFTER_SILENCE)));
    rough.addAll(stormy);
    return new Weather(rough, stormy);
  }

  /**
   * Each peer counts the grace period for itself, from when it loses its contact. So while a
   * vanished peer is in doubt or still has its lease, another upset can start the period again.
   */
  private static long endOfDoubt(Incidents incidents, long vanishedAt, long grace) {
    List<Span> outages = incidents.spells(Trouble.BOOTSTRAP_OUTAGE);
    List<Span> upsets = new ArrayList<>(outages);
    upsets.addAll(incidents.spells(Trouble.FREEZE));
    upsets.addAll(incidents.spells(Trouble.PARTITION));
    incidents.departures().forEach(other -> upsets.add(new Span(other.at(), other.at())));
    upsets.sort(Comparator.comparingLong(Span::from));

    long leaseEnd = vanishedAt + Time.millis(LeaseRegistry.LEASE_MILLIS);
    for (Span outage : Span.merge(outages, 0)) {
      if (outage.overlaps(new Span(vanishedAt, leaseEnd))) {
        leaseEnd = Math.min(Time.NEVER, leaseEnd + outage.length());
      }
    }
    long doubtEnd = vanishedAt + DETECTION + grace;
    for (Span upset : upsets) {
      if (upset.overlaps(new Span(vanishedAt, Math.max(doubtEnd, leaseEnd)))) {
        doubtEnd = Math.max(doubtEnd, upset.to() + DETECTION + grace);
      }
    }
    return doubtEnd;
  }

  /** For retained messages. */
  Weather withCache(Incidents incidents) {
    List<Span> all = new ArrayList<>(rough);
    incidents.spells(Trouble.CACHE_OUTAGE).forEach(span -> all.add(span.extendedBy(AFTER_SILENCE)));
    return new Weather(all, stormy);
  }

  /**
   * When running peers may have been out of each other's reach: partitions, and outages of the
   * bootstrap directory during which several peers were lost, as some may then have no contact.
   */
  static List<Span> splits(Incidents incidents) {
    List<Span> losses = new ArrayList<>(incidents.spells(Trouble.FREEZE));
    for (Incidents.Departure departure : incidents.departures()) {
      losses.add(new Span(departure.at(), departure.at() + DETECTION));
      // Whoever went while cut off may have admitted others that nobody heard of.
      incidents.spells(Trouble.PARTITION).stream()
          .filter(cut -> cut.contains(departure.at()))
          .forEach(losses::add);
    }
    List<Span> splits = new ArrayList<>(incidents.spells(Trouble.PARTITION));
    for (Span outage : Span.merge(incidents.spells(Trouble.BOOTSTRAP_OUTAGE), DETECTION)) {
      List<Long> starts =
          losses.stream().filter(outage::overlaps).map(Span::from).sorted().toList();
      if (starts.size() > 1) {
        splits.add(new Span(starts.get(0), outage.to()));
      }
    }
    return splits;
  }

  boolean isStormy(long instant) {
    return new Span(instant, instant).overlapsAny(stormy);
  }

  boolean isCalm(Span span) {
    return !span.overlapsAny(rough);
  }

  /** The end of the first calm stretch, of {@link #ALLOWANCE}, from this instant on. */
  long settledAfter(long instant) {
    long calmFrom = instant;
    for (Span span : rough) {
      if (span.overlaps(new Span(calmFrom, calmFrom + ALLOWANCE))) {
        calmFrom = span.to();
      }
    }
    return calmFrom + ALLOWANCE;
  }
}

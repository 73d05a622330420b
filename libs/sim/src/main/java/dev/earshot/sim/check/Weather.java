package dev.earshot.sim.check;

import dev.earshot.sim.history.Fact.Exit;
import dev.earshot.sim.history.Fact.Trouble;
import dev.earshot.sim.history.Time;
import java.util.ArrayList;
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

  private Weather(List<Span> rough) {
    this.rough = Span.merge(rough, 0);
  }

  /** For live messages and queries, which no outage of a service disturbs. */
  static Weather of(Incidents incidents, long grace) {
    List<Span> rough = new ArrayList<>();
    incidents.joins().forEach(join -> rough.add(join.extendedBy(AFTER_JOIN)));
    incidents.linkResets().forEach(at -> rough.add(new Span(at, at + AFTER_HICCUP)));
    incidents.spells(Trouble.STALL).forEach(stall -> rough.add(stall.extendedBy(AFTER_HICCUP)));
    for (Incidents.Departure departure : incidents.departures()) {
      long doubt = departure.exit() == Exit.VANISH ? DETECTION + grace : 0;
      rough.add(new Span(departure.at(), departure.at() + doubt + AFTER_DEPARTURE));
    }
    Stream.concat(incidents.spells(Trouble.FREEZE).stream(), splits(incidents).stream())
        .forEach(silence -> rough.add(silence.extendedBy(AFTER_SILENCE)));
    return new Weather(rough);
  }

  /** For retained messages. */
  Weather withCache(Incidents incidents) {
    List<Span> all = new ArrayList<>(rough);
    incidents.spells(Trouble.CACHE_OUTAGE).forEach(span -> all.add(span.extendedBy(AFTER_SILENCE)));
    return new Weather(all);
  }

  /**
   * When running peers may have been out of each other's reach: partitions, and outages of the
   * bootstrap directory during which several peers were lost, as some may then have no contact.
   */
  static List<Span> splits(Incidents incidents) {
    List<Span> losses = new ArrayList<>(incidents.spells(Trouble.FREEZE));
    for (Incidents.Departure departure : incidents.departures()) {
      losses.add(new Span(departure.at(), departure.at() + DETECTION));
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

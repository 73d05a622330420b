package dev.earshot.sim.check;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.history.History;
import dev.earshot.sim.history.Time;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Checks a history against all eight promises. */
public final class Checker {
  private Checker() {}

  /** Requires nothing that was not yet due at {@code end}; see {@link #dueBy}. */
  public static Verdict check(List<History.Entry> history, NodeSettings settings, long end) {
    Ledger ledger = new Ledger(history, end);
    Excuses excuses = new Excuses(ledger, settings);
    List<Violation> found = new ArrayList<>();
    new DeliveryCheck(ledger, excuses, found).run();
    long expected = new LossCheck(ledger, excuses, found).run();
    new EventCheck(ledger, excuses, found).run();
    new ReceiptCheck(ledger, excuses, found).run();
    new QueryCheck(ledger, excuses, found).run();
    found.sort(Comparator.comparingLong(Violation::at));
    return new Verdict(ledger.messages.size(), expected, List.copyOf(found));
  }

  /**
   * When the overlay must be stable, with everything published up to {@code now} delivered, if
   * nothing else happens. Past {@link Time#NEVER} while a fault or a join lasts.
   */
  public static long dueBy(List<History.Entry> history, NodeSettings settings, long now) {
    Incidents incidents = new Incidents(history);
    Weather weather = Weather.of(incidents, Time.millis(settings.graceMillis()));
    return weather.withCache(incidents).settledAfter(now + Time.MILLISECOND);
  }
}

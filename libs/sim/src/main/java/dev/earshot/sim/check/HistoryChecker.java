package dev.earshot.sim.check;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.history.History;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Checks a history against all eight promises. */
public final class HistoryChecker {
  private HistoryChecker() {}

  /** Requires nothing that was not yet due at {@code end}; see {@link #dueBy}. */
  public static CheckResult check(List<History.Entry> history, NodeSettings settings, long end) {
    HistoryIndex index = new HistoryIndex(history, end);
    ExpectedFaultSymptoms effects = new ExpectedFaultSymptoms(index, settings);
    DeliveryDeadlines deadlines = new DeliveryDeadlines(index, effects);
    BestEffortTopics bestEffort = new BestEffortTopics(history, effects.unstable());
    List<Violation> found = new ArrayList<>();
    new DeliveryCheck(index, effects, found).run();
    long deliveries = new LossCheck(index, effects, deadlines, bestEffort, found).run();
    new SkippedMessageCheck(index, bestEffort, found).run();
    new MemberEventCheck(index, effects, deadlines, found).run();
    new ReceiptCheck(index, effects, bestEffort, found).run();
    long answers = new QueryCheck(index, effects, found).run();
    found.sort(Comparator.comparingLong(Violation::at));
    return new CheckResult(index.messages.size(), deliveries, answers, List.copyOf(found));
  }

  /**
   * When the overlay must be stable, with everything published up to {@code now} delivered, if
   * nothing else happens. It is later than {@link VirtualTime#NEVER} while a fault or a join lasts.
   */
  public static long dueBy(List<History.Entry> history, NodeSettings settings, long now) {
    FaultTimeline faults = new FaultTimeline(history);
    return FaultAffectedPeriods.ofOverlay(faults, settings)
        .plusCacheOutages(faults)
        .plusAskerStalls(faults)
        .settledAfter(now + VirtualTime.MILLISECOND);
  }
}

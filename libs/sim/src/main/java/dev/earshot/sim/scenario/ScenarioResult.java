package dev.earshot.sim.scenario;

import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.sim.check.CheckResult;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import java.util.Comparator;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.stream.Stream;

/**
 * The outcome of a scenario.
 *
 * @param links how many neighbours each peer has at the end
 * @param repairTime from a mass crash until the overlay was whole again
 */
public record ScenarioResult(
    CheckResult checkResult,
    SimCluster cluster,
    long duration,
    double transmissionsPerMessage,
    double touchedShare,
    OptionalDouble selectiveTouchedShare,
    double floodedShare,
    double maxLoad,
    int maxHops,
    IntSummaryStatistics links,
    int maxWatchedLinks,
    long routingEntries,
    long rebuilds,
    OptionalLong repairTime) {

  static ScenarioResult of(SimCluster cluster, CheckResult checkResult, OptionalLong repairTime) {
    return new ScenarioResult(
        checkResult,
        cluster,
        cluster.now(),
        cluster.traffic().transmissionsPerMessage(),
        cluster.traffic().touchedShare(),
        cluster.traffic().selectiveTouchedShare(),
        cluster.traffic().floodedShare(),
        cluster.traffic().maxLoad(),
        cluster.traffic().maxHops(),
        cluster.peers().stream()
            .filter(SimPeer::isServing)
            .mapToInt(peer -> peer.placement().neighbours().size())
            .summaryStatistics(),
        cluster.peers().stream().mapToInt(SimPeer::watchedLinks).max().orElse(0),
        cluster.peers().stream().mapToLong(peer -> peer.placement().entries()).sum(),
        cluster.count(MetricsRecorder.Counter.REBUILDS),
        repairTime);
  }

  public History history() {
    return cluster.history();
  }

  /** The violations in order of time, among the faults and gaps, or among all events. */
  public List<String> timeline(boolean withTraffic) {
    record Line(long at, Object text) {}
    Stream<Line> events =
        history().entries().stream()
            .filter(entry -> withTraffic || isNotable(entry.event()))
            .map(entry -> new Line(entry.at(), entry));
    Stream<Line> violations = checkResult.violations().stream().map(it -> new Line(it.at(), it));
    return Stream.concat(events, violations)
        .sorted(Comparator.comparingLong(Line::at))
        .map(line -> line.text().toString())
        .toList();
  }

  private static boolean isNotable(HistoryEvent event) {
    return event instanceof HistoryEvent.Incident || event instanceof HistoryEvent.Gap;
  }
}

package dev.earshot.sim.scenario;

import dev.earshot.overlay.host.Meter;
import dev.earshot.sim.check.Verdict;
import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.History;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.World;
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
public record Report(
    Verdict verdict,
    World world,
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

  static Report of(World world, Verdict verdict, OptionalLong repairTime) {
    return new Report(
        verdict,
        world,
        world.now(),
        world.wire().transmissionsPerMessage(),
        world.wire().touchedShare(),
        world.wire().selectiveTouchedShare(),
        world.wire().floodedShare(),
        world.wire().maxLoad(),
        world.wire().maxHops(),
        world.peers().stream()
            .filter(SimPeer::isServing)
            .mapToInt(peer -> peer.placement().neighbours().size())
            .summaryStatistics(),
        world.peers().stream().mapToInt(SimPeer::watchedLinks).max().orElse(0),
        world.peers().stream().mapToLong(peer -> peer.placement().entries()).sum(),
        world.count(Meter.Counter.REBUILDS),
        repairTime);
  }

  public History history() {
    return world.history();
  }

  /** Violations among the faults and gaps that surround them, or among all facts. */
  public List<String> timeline(boolean withTraffic) {
    record Line(long at, Object text) {}
    Stream<Line> facts =
        history().entries().stream()
            .filter(entry -> withTraffic || isNotable(entry.fact()))
            .map(entry -> new Line(entry.at(), entry));
    Stream<Line> violations = verdict.violations().stream().map(it -> new Line(it.at(), it));
    return Stream.concat(facts, violations)
        .sorted(Comparator.comparingLong(Line::at))
        .map(line -> line.text().toString())
        .toList();
  }

  private static boolean isNotable(Fact fact) {
    return fact instanceof Fact.Incident || fact instanceof Fact.Gap;
  }
}

package dev.earshot.cli.sim;

import dev.earshot.model.text.ApiJson;
import dev.earshot.sim.check.Violation;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.sim.scenario.ScenarioResult;
import java.util.DoubleSummaryStatistics;
import java.util.EnumMap;
import java.util.IntSummaryStatistics;
import java.util.LongSummaryStatistics;
import java.util.Map;

/** Sums up one simulated run or several as a line of output. */
public final class SimSummary {
  private final Map<Violation.Kind, Long> violations = new EnumMap<>(Violation.Kind.class);
  private final DoubleSummaryStatistics transmissions = new DoubleSummaryStatistics();
  private final DoubleSummaryStatistics touched = new DoubleSummaryStatistics();
  private final IntSummaryStatistics links = new IntSummaryStatistics();
  private final LongSummaryStatistics repairTimes = new LongSummaryStatistics();
  private final DoubleSummaryStatistics selective = new DoubleSummaryStatistics();
  private final DoubleSummaryStatistics flooded = new DoubleSummaryStatistics();
  private final LongSummaryStatistics entries = new LongSummaryStatistics();
  private double maxLoad;
  private int maxWatchedLinks;
  private long rebuilds;
  private long messages;
  private long expected;
  private long duration;
  private int maxHops;

  public void add(ScenarioResult report) {
    report
        .checkResult()
        .violations()
        .forEach(found -> violations.merge(found.kind(), 1L, Long::sum));
    messages += report.checkResult().messages();
    expected += report.checkResult().expected();
    duration += report.duration();
    transmissions.accept(report.transmissionsPerMessage());
    touched.accept(report.touchedShare());
    maxHops = Math.max(maxHops, report.maxHops());
    report.selectiveTouchedShare().ifPresent(selective);
    flooded.accept(report.floodedShare());
    entries.accept(report.routingEntries());
    maxLoad = Math.max(maxLoad, report.maxLoad());
    maxWatchedLinks = Math.max(maxWatchedLinks, report.maxWatchedLinks());
    rebuilds += report.rebuilds();
    links.combine(report.links());
    report.repairTime().ifPresent(repairTimes);
  }

  public boolean passed() {
    return violations.isEmpty();
  }

  public Map<String, Object> toJson(String topology, String seedKey, long seedValue) {
    Map<String, Object> line = ApiJson.object("topology", topology, seedKey, seedValue);
    line.put("messages", messages);
    line.put("expected", expected);
    line.put("lost", count(Violation.Kind.LOST));
    line.put("duplicates", count(Violation.Kind.DUPLICATE));
    line.put("misdelivered", count(Violation.Kind.MISDELIVERED));
    line.put("reordered", count(Violation.Kind.REORDERED));
    line.put("violations", violations.values().stream().mapToLong(Long::longValue).sum());
    line.put("transmissions_per_message", round(transmissions.getAverage()));
    line.put("touched_share", round(touched.getAverage()));
    if (selective.getCount() > 0) {
      line.put("selective_touched_share", round(selective.getAverage()));
    }
    line.put("flooded_share", round(flooded.getAverage()));
    line.put("max_load", round(maxLoad));
    line.put("max_hops", maxHops);
    line.put("links_per_peer", round(links.getAverage()));
    line.put("max_links", Math.max(0, links.getMax()));
    line.put("max_watched_links", maxWatchedLinks);
    line.put("routing_entries", Math.round(entries.getAverage()));
    line.put("rebuilds", rebuilds);
    if (repairTimes.getCount() > 0) {
      line.put("repair_seconds", round((double) repairTimes.getMax() / VirtualTime.SECOND));
    }
    line.put("virtual_seconds", round((double) duration / VirtualTime.SECOND));
    return line;
  }

  private long count(Violation.Kind kind) {
    return violations.getOrDefault(kind, 0L);
  }

  private static double round(double value) {
    return Math.round(value * 1_000) / 1_000.0;
  }
}

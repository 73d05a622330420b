package dev.earshot.cli;

import dev.earshot.cli.SimScenarioOptions.Scenario;
import dev.earshot.cli.sim.HtmlReportFile;
import dev.earshot.cli.sim.SimSummary;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.scenario.ReportChartData;
import dev.earshot.sim.scenario.ScenarioResult;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code earshot sim}: runs the simulator for each topology and seed, and prints the results. */
@Command(
    name = "sim",
    description = "Run peers on virtual time, and check the promises. Exits 1 if one is broken.",
    footer = {
      "",
      "Examples:",
      "  earshot sim --peers 1000 --crash 0.3",
      "  earshot sim --faults --seeds 100",
      "  earshot sim --topology all --report report.html"
    })
final class SimCommand extends Subcommand {
  private static final int VIOLATIONS_SHOWN = 5;

  @Option(
      names = "--topology",
      paramLabel = "T",
      completionCandidates = TopologySettingOption.Names.class,
      description =
          "One of: ${COMPLETION-CANDIDATES}. Or several to compare, as A,B,C or all. Default: hypercube.")
  String topologies = Topologies.DEFAULT;

  @Mixin SimScenarioOptions options;

  @Option(names = "--seed", paramLabel = "S", description = "Decides the whole run. Default: 1.")
  long seed = 1;

  @Option(names = "--seeds", paramLabel = "N", description = "Run N seeds, from --seed upward.")
  int seeds = 1;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description =
          "Write a web page with the overlays drawn, and plots of hops, load and repair time.")
  @Nullable Path report;

  @Option(
      names = {"-v", "--verbose"},
      description = "Show faults, gaps and violations in order. Twice: all traffic too.")
  boolean[] verbose = {};

  @Override
  public Integer call() {
    List<TopologySpec> topologySpecs = topologySpecs();
    topologySpecs.forEach(Topologies::check);
    if (seeds < 1) {
      throw Refusal.invalid("--seeds must be at least 1, not " + seeds);
    }
    HtmlReportFile page = report == null ? null : new HtmlReportFile(report);
    Scenario scenario = options.scenario(this::note);
    boolean passed = true;
    for (TopologySpec topology : topologySpecs) {
      passed &= runSeeds(scenario, topology, page);
    }
    if (page != null) {
      page.write(options.command(topologies, seed) + (seeds > 1 ? " --seeds " + seeds : ""));
      note("The report is in " + report);
    }
    return passed ? DONE : FAILED;
  }

  private List<TopologySpec> topologySpecs() {
    var settings = options.topologySettings.asMap();
    List<String> names =
        topologies.equals("all") ? Topologies.names() : List.of(topologies.split(",", -1));
    return names.stream()
        .map(String::strip)
        .distinct()
        .map(name -> new TopologySpec(name, settings))
        .toList();
  }

  private boolean runSeeds(
      Scenario scenario, TopologySpec topology, @Nullable HtmlReportFile page) {
    SimSummary total = new SimSummary();
    ReportChartData charts = null;
    Map<String, Object> last = Map.of();
    for (int i = 0; i < seeds; i++) {
      long each = seed + i;
      String step = topology.name() + (seeds > 1 ? ", seed %d of %d".formatted(i + 1, seeds) : "");
      ScenarioResult outcome =
          withProgress(() -> "Simulating " + step, () -> scenario.run(topology, each));
      explain(outcome, topology, each);
      SimSummary line = new SimSummary();
      line.add(outcome);
      total.add(outcome);
      last = print(line.toJson(topology.name(), "seed", each));
      if (page != null && i == 0) {
        charts =
            withProgress(
                () -> "Timing repairs on " + topology.name(), () -> ReportChartData.of(outcome));
      }
    }
    if (seeds > 1) {
      last = print(total.toJson(topology.name(), "seeds", seeds));
    }
    if (page != null && charts != null) {
      page.add(last, charts);
    }
    return total.passed();
  }

  private void explain(ScenarioResult outcome, TopologySpec topology, long runSeed) {
    if (verbose.length > 0) {
      outcome.timeline(verbose.length > 1).forEach(this::note);
    } else {
      outcome.checkResult().violations().stream()
          .limit(VIOLATIONS_SHOWN)
          .forEach(violation -> note(violation.toString()));
    }
    if (outcome.checkResult().expected() + outcome.checkResult().expectedAnswers() == 0) {
      note(
          "Warning: seed %d on %s required no delivery or answer, so it could not show a loss."
              .formatted(runSeed, topology.name()));
    }
    if (!outcome.checkResult().passed()) {
      note("Repeat it with: " + options.command(topology.name(), runSeed) + " -v");
    }
  }

  private Map<String, Object> print(Map<String, Object> json) {
    print(
        json,
        json.entrySet().stream()
            .map(entry -> entry.getKey() + "=" + entry.getValue())
            .collect(Collectors.joining(" ")));
    return json;
  }
}

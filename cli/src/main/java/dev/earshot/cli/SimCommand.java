package dev.earshot.cli;

import dev.earshot.cli.input.MemberFile;
import dev.earshot.cli.input.MemberRow;
import dev.earshot.cli.sim.ReportFile;
import dev.earshot.cli.sim.SimFiles;
import dev.earshot.cli.sim.SimLine;
import dev.earshot.files.TextFile;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.overlay.topology.Blueprint;
import dev.earshot.overlay.topology.Topologies;
import dev.earshot.sim.scenario.ChurnTrace;
import dev.earshot.sim.scenario.FilterTrial;
import dev.earshot.sim.scenario.Portrait;
import dev.earshot.sim.scenario.RandomFaults;
import dev.earshot.sim.scenario.Report;
import dev.earshot.sim.scenario.Simulation;
import dev.earshot.sim.scenario.TraceFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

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
  private static final int DEFAULT_PEERS = 100;
  private static final int MAX_PEERS = 100_000;
  private static final int MAX_PEERS_WITH_FAULTS = 1_000;
  private static final int VIOLATIONS_SHOWN = 5;

  private interface Scenario {
    Report run(Blueprint topology, long seed);
  }

  /** The options that describe a run, apart from its topology and seed. */
  private static final List<String> SCENARIO =
      List.of(
          "--faults",
          "--topology-setting",
          "--switch-to",
          "--peers",
          "--members",
          "--audiences",
          "--topics",
          "--filters",
          "--queries",
          "--churn",
          "--crash");

  @Option(
      names = "--topology",
      paramLabel = "T",
      description = "Or several to compare, as A,B,C or all. Default: hypercube.")
  String topologies = Topologies.DEFAULT;

  @Option(
      names = "--topology-setting",
      paramLabel = "K=V",
      description = "A setting of the topology. Repeat for more.")
  List<String> topologySettings = new ArrayList<>();

  @Option(
      names = "--switch-to",
      paramLabel = "T",
      description = "Change to this topology under traffic and faults. Repeat for a chain.")
  List<String> switches = new ArrayList<>();

  @Option(
      names = "--peers",
      paramLabel = "N",
      description = "Steady peers. Default: 100, or with --faults 3 to 40 by the seed.")
  @Nullable Integer peers;

  @Option(names = "--seed", paramLabel = "S", description = "Decides the whole run. Default: 1.")
  long seed = 1;

  @Option(names = "--seeds", paramLabel = "N", description = "Run N seeds, from --seed upward.")
  int seeds = 1;

  @Option(
      names = "--members",
      paramLabel = "FILE",
      description = "JSON Lines, with one member for each peer. Default: generated.")
  @Nullable Path members;

  @Option(
      names = "--audiences",
      paramLabel = "FILE",
      description = "Publish each line's audience once. Default: a seeded mix of messages.")
  @Nullable Path audiences;

  @Option(
      names = "--topics",
      paramLabel = "FILE",
      description = "Members subscribe to these topics, and each is published once.")
  @Nullable Path topics;

  @Option(
      names = "--filters",
      paramLabel = "FILE",
      description = "Members subscribe with these filters, and their fields are published.")
  @Nullable Path filters;

  @Option(
      names = "--queries",
      paramLabel = "FILE",
      description = "Members advertise their fields, and each line's filter is asked once.")
  @Nullable Path queries;

  @Option(
      names = "--churn",
      paramLabel = "FILE",
      description = "A CSV trace, time,event,peer, of peers that come and go.")
  @Nullable Path churn;

  @Option(
      names = "--crash",
      paramLabel = "FRACTION",
      description = "Crash this share of the peers at one instant, such as 0.3.")
  double crash;

  @Option(names = "--faults", description = "Mix random faults and traffic of every kind.")
  boolean faults;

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
    checkOptions();
    ReportFile page = report == null ? null : new ReportFile(report);
    Scenario scenario = faults ? randomFaults() : simulation();
    boolean passed = true;
    for (Blueprint topology : blueprints()) {
      passed &= runSeeds(scenario, topology, page);
    }
    if (page != null) {
      page.write(command(topologies) + " --seed " + seed + (seeds > 1 ? " --seeds " + seeds : ""));
      note("The report is in " + report);
    }
    return passed ? DONE : FAILED;
  }

  private boolean runSeeds(Scenario scenario, Blueprint topology, @Nullable ReportFile page) {
    SimLine total = new SimLine();
    Portrait portrait = null;
    Map<String, Object> last = Map.of();
    for (int i = 0; i < seeds; i++) {
      long each = seed + i;
      String step = topology.name() + (seeds > 1 ? ", seed %d of %d".formatted(i + 1, seeds) : "");
      Report outcome = withProgress(() -> "Simulating " + step, () -> scenario.run(topology, each));
      explain(outcome, topology, each);
      SimLine line = new SimLine();
      line.add(outcome);
      total.add(outcome);
      last = print(line.toJson(topology.name(), "seed", each));
      if (page != null && i == 0) {
        portrait =
            withProgress(() -> "Timing repairs on " + topology.name(), () -> Portrait.of(outcome));
      }
    }
    if (seeds > 1) {
      last = print(total.toJson(topology.name(), "seeds", seeds));
    }
    if (page != null && portrait != null) {
      page.add(last, portrait);
    }
    return total.passed();
  }

  private void checkOptions() {
    blueprints().forEach(Topologies::check);
    successors().forEach(Topologies::check);
    if (!switches.isEmpty() && Stream.of(topics, filters, queries).anyMatch(Objects::nonNull)) {
      throw Refusal.invalid("--switch-to goes with none of --topics, --filters and --queries");
    }
    int least = faults ? 2 : 1;
    int most = faults ? MAX_PEERS_WITH_FAULTS : MAX_PEERS;
    if (peers != null && (peers < least || peers > most)) {
      throw Refusal.invalid("--peers must be from " + least + " to " + most + ", not " + peers);
    }
    if (seeds < 1) {
      throw Refusal.invalid("--seeds must be at least 1, not " + seeds);
    }
    if (!(crash >= 0 && crash < 1)) {
      throw Refusal.invalid("--crash must be at least 0 and less than 1, not " + crash);
    }
    if ((filters != null || queries != null)
        && (members == null
            || audiences != null
            || churn != null
            || crash > 0
            || (filters != null && queries != null))) {
      throw Refusal.invalid(
          "--filters and --queries need --members, and go neither together nor with"
              + " --audiences, --churn or --crash");
    }
    if (topics != null
        && (faults
            || crash > 0
            || Stream.of(members, audiences, churn).anyMatch(Objects::nonNull))) {
      throw Refusal.invalid(
          "--topics makes its own members and traffic, and has no faults, so it takes none of"
              + " --members, --audiences, --churn, --crash and --faults");
    }
    if (faults && (members != null || audiences != null || churn != null || crash > 0)) {
      throw Refusal.invalid(
          "--faults makes its own members, traffic and faults, so it takes none of"
              + " --members, --audiences, --churn and --crash");
    }
  }

  private List<Blueprint> blueprints() {
    var settings = Arguments.pairs("--topology-setting", topologySettings);
    List<String> names =
        topologies.equals("all") ? Topologies.names() : List.of(topologies.split(",", -1));
    return names.stream()
        .map(String::strip)
        .distinct()
        .map(name -> new Blueprint(name, settings))
        .toList();
  }

  private List<Blueprint> successors() {
    return switches.stream().map(Blueprint::of).toList();
  }

  private Scenario randomFaults() {
    OptionalInt count = peers == null ? OptionalInt.empty() : OptionalInt.of(peers);
    return (topology, each) -> RandomFaults.run(topology, successors(), each, count);
  }

  private Scenario simulation() {
    int count = Objects.requireNonNullElse(peers, DEFAULT_PEERS);
    if (topics != null) {
      List<String> texts = SimFiles.topics(read(topics));
      return (topology, each) ->
          new FilterTrial(topology, each, Collections.nCopies(count, Map.of()), texts)
              .publishByTopic();
    }
    List<MemberRow> rows = members == null ? List.of() : rows(read(members), count);
    Path filterFile = filters == null ? queries : filters;
    if (filterFile != null) {
      List<String> texts = SimFiles.filters(read(filterFile));
      var records = rows.stream().map(MemberRow::fields).toList();
      return (topology, each) -> {
        FilterTrial trial = new FilterTrial(topology, each, records, texts);
        return filters == null ? trial.query() : trial.publish();
      };
    }
    List<List<String>> attributes = rows.stream().map(row -> row.attributes().asList()).toList();
    List<String> published = audiences == null ? List.of() : SimFiles.audiences(read(audiences));
    ChurnTrace trace = churn == null ? ChurnTrace.NONE : TraceFile.read(read(churn));
    return (topology, each) ->
        Simulation.run(
            new Simulation.Plan(topology, count, each, attributes, published, trace, crash),
            successors());
  }

  private static List<MemberRow> rows(TextFile file, int count) {
    List<MemberRow> rows = MemberFile.read(file, count);
    if (rows.size() < count) {
      throw file.error("holds " + rows.size() + " members, too few for --peers " + count);
    }
    return rows;
  }

  private TextFile read(Path path) {
    return TextFile.read(path, this::note);
  }

  private void explain(Report outcome, Blueprint topology, long runSeed) {
    if (verbose.length > 0) {
      outcome.timeline(verbose.length > 1).forEach(this::note);
    } else {
      outcome.verdict().violations().stream()
          .limit(VIOLATIONS_SHOWN)
          .forEach(violation -> note(violation.toString()));
    }
    if (!outcome.verdict().passed()) {
      note("Repeat it with: " + command(topology.name()) + " --seed " + runSeed + " -v");
    }
  }

  private String command(String topology) {
    return "earshot sim --topology "
        + quote(topology)
        + SCENARIO.stream()
            .map(spec.commandLine().getParseResult()::matchedOption)
            .filter(Objects::nonNull)
            .map(
                option ->
                    option.arity().max() == 0
                        ? " " + option.longestName()
                        : option.stringValues().stream()
                            .map(value -> " " + option.longestName() + " " + quote(value))
                            .collect(Collectors.joining()))
            .collect(Collectors.joining());
  }

  private static String quote(String argument) {
    return argument.matches("[\\w.,/-]+") ? argument : "'" + argument.replace("'", "'\\''") + "'";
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

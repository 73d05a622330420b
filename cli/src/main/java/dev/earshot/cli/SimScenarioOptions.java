package dev.earshot.cli;

import dev.earshot.cli.input.CsvOptions;
import dev.earshot.cli.input.MemberFile;
import dev.earshot.cli.input.MemberRow;
import dev.earshot.cli.sim.ExpressionFileReader;
import dev.earshot.files.ChurnTrace;
import dev.earshot.files.ChurnTraceFile;
import dev.earshot.files.TextFile;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.scenario.CrashAndChurnScenario;
import dev.earshot.sim.scenario.RandomFaultScenario;
import dev.earshot.sim.scenario.RoutingCostScenario;
import dev.earshot.sim.scenario.ScenarioResult;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options that describe a simulated run, apart from its topology's name and its seed. */
final class SimScenarioOptions {
  private static final int DEFAULT_PEERS = 100;
  private static final int MAX_PEERS = 100_000;
  private static final int MAX_PEERS_WITH_FAULTS = 1_000;

  interface Scenario {
    ScenarioResult run(TopologySpec topology, long seed);
  }

  @Spec CommandSpec spec;

  @Mixin TopologySettingOption topologySettings;

  @Option(
      names = "--switch-to",
      paramLabel = "T",
      completionCandidates = TopologySettingOption.Names.class,
      description = "Change to this topology under traffic and faults. Repeat for a chain.")
  List<String> switches = new ArrayList<>();

  @Option(
      names = "--peers",
      paramLabel = "N",
      description = "Steady peers. Default: 100, or with --faults 3 to 40 by the seed.")
  @Nullable Integer peers;

  @Option(
      names = "--members",
      paramLabel = "FILE",
      description = "JSON Lines or CSV, with one member for each peer. Default: generated.")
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

  @Mixin CsvOptions csv;

  /**
   * Checks the options and reads their files. Whatever had to be assumed about a file goes to
   * {@code notes}.
   */
  Scenario scenario(Consumer<String> notes) {
    List<TopologySpec> successors = switches.stream().map(TopologySpec::of).toList();
    successors.forEach(Topologies::check);
    checkRanges();
    checkCombination();
    Function<Path, TextFile> read = path -> TextFile.read(path, notes);
    if (faults) {
      OptionalInt count = peers == null ? OptionalInt.empty() : OptionalInt.of(peers);
      return (topology, seed) -> RandomFaultScenario.run(topology, successors, seed, count);
    }
    int count = Objects.requireNonNullElse(peers, DEFAULT_PEERS);
    if (topics != null) {
      List<String> texts = ExpressionFileReader.topics(read.apply(topics));
      return (topology, seed) ->
          new RoutingCostScenario(topology, seed, Collections.nCopies(count, Map.of()), texts)
              .publishByTopic();
    }
    List<MemberRow> rows = members == null ? List.of() : rows(read.apply(members), count);
    Path filterFile = filters == null ? queries : filters;
    if (filterFile != null) {
      return filterTrial(rows, ExpressionFileReader.filters(read.apply(filterFile)));
    }
    List<List<String>> attributes = rows.stream().map(row -> row.attributes().asList()).toList();
    List<String> published =
        audiences == null ? List.of() : ExpressionFileReader.audiences(read.apply(audiences));
    ChurnTrace trace = churn == null ? ChurnTrace.NONE : ChurnTraceFile.read(read.apply(churn));
    return (topology, seed) ->
        CrashAndChurnScenario.run(
            new CrashAndChurnScenario.Plan(
                topology, count, seed, attributes, published, trace, crash),
            successors);
  }

  /** The command line that runs this scenario again. */
  String command(String topology, long seed) {
    List<String> words = new ArrayList<>(List.of("earshot", "sim", "--topology", topology));
    for (OptionSpec option : spec.options()) {
      for (String value : option.stringValues()) {
        words.add(option.longestName());
        if (option.arity().max() > 0) {
          words.add(value);
        }
      }
    }
    return words.stream().map(SimScenarioOptions::quote).collect(Collectors.joining(" "))
        + " --seed "
        + seed;
  }

  private void checkRanges() {
    int least = faults ? 2 : 1;
    int most = faults ? MAX_PEERS_WITH_FAULTS : MAX_PEERS;
    if (peers != null && (peers < least || peers > most)) {
      throw Refusal.invalid("--peers must be from " + least + " to " + most + ", not " + peers);
    }
    if (!(crash >= 0 && crash < 1)) {
      throw Refusal.invalid("--crash must be at least 0 and less than 1, not " + crash);
    }
  }

  private void checkCombination() {
    boolean plain = !anyOf(audiences, churn) && crash == 0;
    if (!switches.isEmpty() && anyOf(topics, filters, queries)) {
      throw Refusal.invalid("--switch-to goes with none of --topics, --filters and --queries");
    }
    if (anyOf(filters, queries)
        && (members == null || !plain || (filters != null && queries != null))) {
      throw Refusal.invalid(
          "--filters and --queries need --members, and go neither together nor with"
              + " --audiences, --churn or --crash");
    }
    if (topics != null && (faults || members != null || !plain)) {
      throw Refusal.invalid(
          "--topics makes its own members and traffic, and has no faults, so it takes none of"
              + " --members, --audiences, --churn, --crash and --faults");
    }
    if (faults && (members != null || !plain)) {
      throw Refusal.invalid(
          "--faults makes its own members, traffic and faults, so it takes none of"
              + " --members, --audiences, --churn and --crash");
    }
  }

  private Scenario filterTrial(List<MemberRow> rows, List<String> texts) {
    var records = rows.stream().map(MemberRow::fields).toList();
    return (topology, seed) -> {
      RoutingCostScenario trial = new RoutingCostScenario(topology, seed, records, texts);
      return filters == null ? trial.query() : trial.publish();
    };
  }

  private List<MemberRow> rows(TextFile file, int count) {
    List<MemberRow> rows = MemberFile.read(file, csv, count);
    if (rows.size() < count) {
      throw file.error("holds " + rows.size() + " members, too few for --peers " + count);
    }
    return rows;
  }

  private static boolean anyOf(@Nullable Path... files) {
    return Stream.of(files).anyMatch(Objects::nonNull);
  }

  private static String quote(String argument) {
    return argument.matches("[\\w.,/=-]+") ? argument : "'" + argument.replace("'", "'\\''") + "'";
  }
}

package dev.earshot.bench;

import dev.earshot.bench.harness.EarshotCluster;
import dev.earshot.local.LocalCluster;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The benchmark's entry point and options. {@code e2e/bench/run} builds and starts it. */
@Command(
    name = "e2e/bench/run",
    description = "Measures Earshot beside NATS and JGroups. `run jmh [FLAGS]` runs JMH instead.",
    sortOptions = false)
public final class BenchmarkCommand implements Callable<Integer> {
  @Option(
      names = "--quick",
      description = "Shorter rounds, and no SHAPES or TRACING: under 10 minutes.")
  private boolean quick;

  @Option(names = "--json", description = "End with a line of JSON, and print the rest to stderr.")
  private boolean json;

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "SECTION",
      description = "Some of ${COMPLETION-CANDIDATES}.")
  private Set<BenchmarkSection> only = Set.of();

  @Option(
      names = "--peer-option",
      paramLabel = "OPTION",
      description = "For the peers' JVMs, such as -XX:StartFlightRecording=filename=/tmp/%%p.jfr.")
  private List<String> peerOptions = new ArrayList<>();

  @Option(names = "--nats", hidden = true)
  private Path nats = Path.of("nats-server");

  @Option(names = "--dir", hidden = true, required = true)
  private Path dir = Path.of("");

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  private BenchmarkCommand() {}

  public static void main(String[] args) {
    System.exit(
        new CommandLine(new BenchmarkCommand())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .execute(args));
  }

  @Override
  public Integer call() throws Exception {
    BenchmarkRoundRunner schedule = quick ? BenchmarkRoundRunner.QUICK : BenchmarkRoundRunner.FULL;
    Set<BenchmarkSection> sections = only.isEmpty() ? BenchmarkSection.usual(quick) : only;
    BenchmarkReport report = new BenchmarkReport(json ? System.err : System.out);
    report.note(
        "%d cores, Java %s, files on %s. Medians, with the lowest and highest round."
            .formatted(
                Runtime.getRuntime().availableProcessors(),
                Runtime.version(),
                Files.getFileStore(dir).type()));
    ConfigurationComparison variations =
        new ConfigurationComparison(this::settings, schedule.briefly(), report);
    try (EarshotCluster earshot = new EarshotCluster(settings().build())) {
      if (!Collections.disjoint(sections, BenchmarkSection.WITH_COMPETITORS)) {
        new CompetitorComparison(earshot, nats, dir, schedule, report).run(sections);
      }
      if (sections.contains(BenchmarkSection.SHAPES)) {
        variations.shapes(earshot);
      }
      if (sections.contains(BenchmarkSection.TOPOLOGIES)) {
        variations.topologies(earshot);
      }
      if (sections.contains(BenchmarkSection.TLS)) {
        variations.tls(earshot, dir);
      }
      if (sections.contains(BenchmarkSection.TRACING)) {
        variations.tracing(earshot);
      }
    }
    if (sections.contains(BenchmarkSection.PEERS)) {
      variations.peers();
    }
    if (sections.contains(BenchmarkSection.START)) {
      variations.start();
    }
    if (json) {
      System.out.println(report.json());
    }
    return 0;
  }

  private LocalCluster.Builder settings() {
    return EarshotCluster.settings().peerJvmOptions(peerOptions);
  }
}

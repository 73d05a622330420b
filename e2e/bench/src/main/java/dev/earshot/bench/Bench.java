package dev.earshot.bench;

import dev.earshot.bench.rig.EarshotCluster;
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

/** The benchmark's command line. {@code e2e/bench/run} prepares for it. */
@Command(
    name = "e2e/bench/run",
    description = "Measures Earshot beside NATS and JGroups. `run jmh [FLAGS]` runs JMH instead.",
    sortOptions = false)
public final class Bench implements Callable<Integer> {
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
  private Set<Section> only = Set.of();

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

  private Bench() {}

  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Bench()).setCaseInsensitiveEnumValuesAllowed(true).execute(args));
  }

  @Override
  public Integer call() throws Exception {
    Schedule schedule = quick ? Schedule.QUICK : Schedule.FULL;
    Set<Section> sections = only.isEmpty() ? Section.usual(quick) : only;
    Report report = new Report(json ? System.err : System.out);
    report.note(
        "%d cores, Java %s, files on %s. Medians, with the lowest and highest round."
            .formatted(
                Runtime.getRuntime().availableProcessors(),
                Runtime.version(),
                Files.getFileStore(dir).type()));
    Variations variations = new Variations(this::settings, schedule.briefly(), report);
    try (EarshotCluster earshot = new EarshotCluster(settings().build())) {
      if (!Collections.disjoint(sections, Section.WITH_RIVALS)) {
        new Comparison(earshot, nats, dir, schedule, report).run(sections);
      }
      if (sections.contains(Section.SHAPES)) {
        variations.shapes(earshot);
      }
      if (sections.contains(Section.TOPOLOGIES)) {
        variations.topologies(earshot);
      }
      if (sections.contains(Section.TLS)) {
        variations.tls(earshot, dir);
      }
      if (sections.contains(Section.TRACING)) {
        variations.tracing(earshot);
      }
    }
    if (sections.contains(Section.PEERS)) {
      variations.peers();
    }
    if (sections.contains(Section.START)) {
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

package dev.earshot.cli;

import dev.earshot.cli.demo.Demo;
import dev.earshot.cli.demo.SampleMembers;
import dev.earshot.cli.input.CsvOptions;
import dev.earshot.cli.input.MemberFile;
import dev.earshot.cli.input.MemberRow;
import dev.earshot.files.TextFile;
import dev.earshot.local.LocalCluster;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code earshot demo}: starts a local cluster, runs the {@link Demo} on it, and stops it. */
@Command(
    name = "demo",
    description = "Start a cluster, show what it does, check the results, and stop it.",
    footer = {"", "Examples:", "  earshot demo", "  earshot demo --members fleet.jsonl"})
final class DemoCommand extends AbstractLocalClusterCommand {
  private static final int PEERS = 4;
  private static final int MAX_MEMBERS = 1_000;

  @Option(
      names = "--members",
      paramLabel = "FILE",
      description =
          "JSON Lines or CSV, of which the first 1,000 members are used. Default: a generated fleet.")
  @Nullable Path file;

  @Mixin CsvOptions csv;

  @Override
  public Integer call() {
    List<MemberRow> fleet =
        file == null
            ? SampleMembers.generate()
            : MemberFile.read(TextFile.read(file, this::note), csv, MAX_MEMBERS);
    note("Starting 3 services and " + PEERS + " peers, each a process of its own...");
    try (LocalCluster cluster = cluster(PEERS).build()) {
      return StopSignalHandler.during(
          () -> Demo.run(start(cluster), fleet, this::print) ? DONE : FAILED, () -> abort(cluster));
    }
  }

  private int abort(LocalCluster cluster) {
    note("Stopped before the end.");
    cluster.close();
    return FAILED;
  }
}

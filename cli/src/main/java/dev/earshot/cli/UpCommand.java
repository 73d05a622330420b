package dev.earshot.cli;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.protobuf.Duration;
import dev.earshot.cli.terminal.TextColour;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.text.ApiJson;
import dev.earshot.model.text.TimeFormat;
import dev.earshot.overlay.host.NodeSettings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code earshot up}: runs the services and some peers on this machine, until stopped. */
@Command(
    name = "up",
    description = "Run the three services and some peers on this machine, until stopped.",
    footer = {
      "",
      "EARSHOT_JAVA_OPTS gives the peers more JVM options.",
      "",
      "Example:",
      "  earshot up --peers 4 --dir .earshot/cluster --label 0:edge"
    })
final class UpCommand extends AbstractLocalClusterCommand {
  private static final int MAX_PEERS = 64;
  private static final int MAX_PORT = 65_535;

  /** Excludes the characters that the peer's configuration would treat as syntax. */
  private static final Pattern LABEL = Pattern.compile("(\\d{1,9}):([^,$\\\\]+)");

  /**
   * Ctrl-C reaches the child processes too. This delay keeps their exits from being reported then.
   */
  private static final long EXIT_REPORT_DELAY_MILLIS = 300;

  @Option(names = "--peers", paramLabel = "N", description = "How many peers. Default: 3.")
  int peers = 3;

  @Option(names = "--port", paramLabel = "P", description = "Peer i listens on P+i. Default: 7400.")
  int port = 7400;

  @Option(
      names = "--opax-port",
      paramLabel = "Q",
      description = "Peer i also speaks OPAX's XML messages, on Q+i. Default: off.")
  @Nullable Integer opaxPort;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Keep data and logs there. Default: a directory that is removed at the end.")
  @Nullable Path dir;

  @Option(
      names = "--label",
      paramLabel = "I:LABEL",
      description = "Give peer i a label. Repeat for more.")
  List<String> labels = new ArrayList<>();

  @Option(
      names = "--grace",
      paramLabel = "DURATION",
      description = "How long a silent peer stays in doubt. Default: 30s.")
  @Nullable String grace;

  @Option(
      names = "--tls-dir",
      paramLabel = "DIR",
      description = "Use TLS, with the tls.crt, tls.key and ca.crt there. Default: plaintext.")
  @Nullable Path tlsDir;

  private volatile boolean stopping;

  @Override
  public Integer call() {
    checkOptions();
    Optional<Long> graceMillis = Optional.ofNullable(grace).map(UpCommand::graceMillis);
    Map<Integer, List<String>> labelsByPeer = labelsByPeer();
    LocalCluster.Builder builder = cluster(peers).firstPort(port).fullSpeed();
    Optional.ofNullable(tlsDir).ifPresent(builder::tls);
    Optional.ofNullable(opaxPort).ifPresent(builder::opax);
    try (LocalCluster cluster = (dir == null ? builder : builder.dir(dir)).build()) {
      labelsByPeer.forEach(
          (i, own) -> cluster.peer(i).property("earshot.peer.labels", String.join(",", own)));
      for (ClusterProcess peer : cluster.peers()) {
        graceMillis.ifPresent(millis -> peer.property("earshot.peer.grace", millis + "ms"));
      }
      return StopSignalHandler.during(() -> run(cluster), () -> stop(cluster));
    }
  }

  private void checkOptions() {
    if (peers < 1 || peers > MAX_PEERS) {
      throw Refusal.invalid("--peers must be 1 to " + MAX_PEERS + ", not " + peers);
    }
    checkFirstPort("--port", port);
    if (opaxPort != null) {
      checkFirstPort("--opax-port", opaxPort);
      if (Math.abs(opaxPort - port) < peers) {
        throw Refusal.invalid("--opax-port must be at least " + peers + " away from --port");
      }
    }
    if (dir != null && Files.exists(dir) && !Files.isDirectory(dir)) {
      throw Refusal.invalid("--dir " + dir + " is not a directory");
    }
  }

  private void checkFirstPort(String option, int first) {
    if (first < 1 || first > MAX_PORT + 1 - peers) {
      throw Refusal.invalid(option + " must be 1 to " + (MAX_PORT + 1 - peers) + ", not " + first);
    }
  }

  private static long graceMillis(String text) {
    Duration duration = TimeFormat.parseDuration("--grace", text);
    long millis = duration.getSeconds() * 1_000 + duration.getNanos() / 1_000_000;
    try {
      NodeSettings usual = NodeSettings.DEFAULTS;
      return new NodeSettings(millis, usual.outboxBytes(), usual.queueBytes(), usual.memoryBytes())
          .graceMillis();
    } catch (IllegalArgumentException tooShort) {
      throw Refusal.invalid("--grace: " + tooShort.getMessage());
    }
  }

  private Map<Integer, List<String>> labelsByPeer() {
    Map<Integer, List<String>> byPeer = new TreeMap<>();
    for (String label : labels) {
      Matcher parts = LABEL.matcher(label);
      if (!parts.matches() || Integer.parseInt(parts.group(1)) >= peers) {
        throw Refusal.invalid(
            "--label takes a peer from 0 to %d and one label with no , $ or \\, as in 0:edge; not '%s'"
                .formatted(peers - 1, label));
      }
      byPeer
          .computeIfAbsent(Integer.valueOf(parts.group(1)), i -> new ArrayList<>())
          .add(parts.group(2));
    }
    byPeer.values().forEach(Attributes::of);
    return byPeer;
  }

  private int run(LocalCluster cluster) {
    note("Starting 3 services and " + SharedOutputText.count(peers, "peer") + "...");
    start(cluster);
    String console =
        (tlsDir == null ? "http://" : "https://") + cluster.peer(0).address() + "/console/";
    print(
        ApiJson.object(
            "peers",
            cluster.peers().stream().map(UpCommand::json).toList(),
            "services",
            cluster.services().stream().map(UpCommand::json).toList(),
            "console",
            console),
        String.join("\n", cluster.processes().stream().map(UpCommand::line).toList()));
    terminal().note(TextColour.GOOD, "Ready. ", "The console is at " + console);
    note("Logs are in " + cluster.dir().resolve("logs") + ". Press Ctrl-C to stop.");
    CompletableFuture.allOf(
            cluster.processes().stream().map(this::reportExit).toArray(CompletableFuture<?>[]::new))
        .join();
    note("Every process has exited.");
    return FAILED;
  }

  private CompletableFuture<Void> reportExit(ClusterProcess node) {
    return node.onExit()
        .thenAcceptAsync(
            code -> {
              if (!stopping) {
                terminal()
                    .note(
                        TextColour.WARNING,
                        node.name(),
                        " exited with code %d, and is not restarted. See %s"
                            .formatted(code, node.log()));
              }
            },
            CompletableFuture.delayedExecutor(EXIT_REPORT_DELAY_MILLIS, MILLISECONDS));
  }

  private int stop(LocalCluster cluster) {
    stopping = true;
    cluster.close();
    return DONE;
  }

  private static Map<String, Object> json(ClusterProcess node) {
    Map<String, Object> json =
        ApiJson.object("name", node.name(), "address", node.address(), "pid", node.pid());
    if (node.opaxPort() != 0) {
      json.put("opax", node.opaxAddress());
    }
    return json;
  }

  private static String line(ClusterProcess node) {
    return "%-20s %-16s pid %d".formatted(node.name(), node.address(), node.pid())
        + (node.opaxPort() == 0 ? "" : "  opax " + node.opaxAddress());
  }
}

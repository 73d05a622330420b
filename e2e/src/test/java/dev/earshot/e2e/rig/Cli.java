package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** Runs the command line's jar with {@code --json}. It skips the launcher, which may build. */
public final class Cli {
  private final ClusterRig rig;
  private final Path dir;
  private String peer = "";
  private int runs;

  /** Keeps the commands' output and their temporary files in the directory. */
  public Cli(ClusterRig rig, Path dir) {
    this.rig = rig;
    this.dir = dir;
    rig.watch(dir);
  }

  /** Sets {@code EARSHOT_PEER} for the commands to come. */
  public void usePeer(String address) {
    peer = address;
  }

  public int runs() {
    return runs;
  }

  /** Runs a command to its end, and fails unless it has this exit code. */
  public Run run(int exitCode, String... arguments) throws IOException {
    return start(arguments).assertExits(exitCode);
  }

  public Run start(String... arguments) throws IOException {
    return pipe("", arguments);
  }

  /** Starts a command with this on its standard input. */
  public Run pipe(String input, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xlog:disable"));
    command.addAll(List.of("-Dearshot.root=" + ClusterRig.ROOT, "-Djava.io.tmpdir=" + dir));
    command.addAll(
        List.of("-jar", ClusterRig.ROOT.resolve("cli/target/earshot-cli.jar").toString()));
    command.addAll(List.of(arguments));
    command.add("--json");
    String name = ++runs + "-" + arguments[0];
    Path out = dir.resolve(name + ".out.log");
    Path err = dir.resolve(name + ".err.log");
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectOutput(out.toFile()).redirectError(err.toFile());
    builder.environment().compute("EARSHOT_PEER", (key, outer) -> peer.isEmpty() ? null : peer);
    Process process = builder.start();
    try (OutputStream in = process.getOutputStream()) {
      in.write(input.getBytes(UTF_8));
    }
    return rig.closeLater(new Run(process, out, err));
  }

  /** One command, running or ended. */
  public static final class Run implements AutoCloseable {
    /** Some commands start a cluster. */
    private static final Duration TIMEOUT = Duration.ofMinutes(5);

    private final Process process;
    private final Path out;
    private final Path err;
    private final Set<ProcessHandle> children = new HashSet<>();
    private final Thread shutdownHook;

    private Run(Process process, Path out, Path err) {
      this.process = process;
      this.out = out;
      this.err = err;
      shutdownHook = new Thread(process::destroy);
      Runtime.getRuntime().addShutdownHook(shutdownHook);
    }

    /** The whole lines of standard output so far. */
    public List<JsonNode> lines() throws IOException {
      String text = Files.readString(out);
      return text.substring(0, text.lastIndexOf('\n') + 1).lines().map(Http::json).toList();
    }

    public JsonNode lastLine() throws IOException {
      List<JsonNode> lines = lines();
      return lines.get(lines.size() - 1);
    }

    public String errors() throws IOException {
      return Files.readString(err);
    }

    public JsonNode awaitFirstLine() throws IOException {
      await("output").atMost(TIMEOUT).until(() -> hasEnded() || !lines().isEmpty());
      assertThat(lines()).as(errors()).isNotEmpty();
      return lines().get(0);
    }

    public Run assertExits(int exitCode) throws IOException {
      await("the command's end")
          .atMost(TIMEOUT)
          .pollInterval(Duration.ofMillis(100))
          .until(this::hasEnded);
      assertThat(process.exitValue()).as(errors()).isEqualTo(exitCode);
      return this;
    }

    /** Sends SIGTERM. */
    public Run terminate() {
      process.descendants().forEach(children::add);
      process.destroy();
      return this;
    }

    /** The processes that it was seen to start. */
    public Set<ProcessHandle> children() {
      return Set.copyOf(children);
    }

    @Override
    public void close() {
      terminate();
      process.onExit().completeOnTimeout(process, 30, TimeUnit.SECONDS).join().destroyForcibly();
      children.forEach(ProcessHandle::destroyForcibly);
      Runtime.getRuntime().removeShutdownHook(shutdownHook);
    }

    private boolean hasEnded() {
      process.descendants().forEach(children::add);
      return !process.isAlive();
    }
  }
}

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

/** A Java program that a test has started, running or ended. Its output goes to two log files. */
public final class JavaProcess implements AutoCloseable {
  /** Some commands start a cluster. */
  private static final Duration TIMEOUT = Duration.ofMinutes(5);

  private final Process process;
  private final Path out;
  private final Path err;
  private final Set<ProcessHandle> children = new HashSet<>();
  private final Thread shutdownHook;

  private JavaProcess(Process process, Path out, Path err) {
    this.process = process;
    this.out = out;
    this.err = err;
    shutdownHook = new Thread(process::destroy);
    Runtime.getRuntime().addShutdownHook(shutdownHook);
  }

  /**
   * Starts a JVM, which the rig ends after the test.
   *
   * @param logs the path of its logs, without {@code .out.log} and {@code .err.log}
   * @param peers the value of {@code EARSHOT_PEER}, or empty for none
   * @param input all of its standard input
   */
  public static JavaProcess start(
      ClusterRig rig, Path logs, String peers, String input, List<String> arguments)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xlog:disable"));
    command.addAll(arguments);
    Path out = Path.of(logs + ".out.log");
    Path err = Path.of(logs + ".err.log");
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectOutput(out.toFile()).redirectError(err.toFile());
    builder.environment().compute("EARSHOT_PEER", (key, outer) -> peers.isEmpty() ? null : peers);
    Process process = builder.start();
    try (OutputStream in = process.getOutputStream()) {
      in.write(input.getBytes(UTF_8));
    }
    return rig.closeLater(new JavaProcess(process, out, err));
  }

  /** The whole lines of standard output so far. */
  public List<String> output() throws IOException {
    String text = Files.readString(out);
    return text.substring(0, text.lastIndexOf('\n') + 1).lines().toList();
  }

  /** The same lines, each parsed as JSON. */
  public List<JsonNode> lines() throws IOException {
    return output().stream().map(Http::json).toList();
  }

  /** Waits until the program has printed this line. */
  public void awaitOutput(String line) throws IOException {
    await(line).until(() -> hasEnded() || output().contains(line));
    assertThat(output()).as(errors()).contains(line);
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

  public JavaProcess assertExits(int exitCode) throws IOException {
    await("the command's end")
        .atMost(TIMEOUT)
        .pollInterval(Duration.ofMillis(100))
        .until(this::hasEnded);
    assertThat(process.exitValue()).as(errors()).isEqualTo(exitCode);
    return this;
  }

  /** Sends SIGTERM. */
  public JavaProcess terminate() {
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

package dev.earshot.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One peer or service of a local cluster. It keeps its name, port and log across restarts. */
public final class ClusterProcess {
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);
  private static final int TAIL_BYTES = 8 << 10;
  private static final int TAIL_LINES = 20;

  private final String name;
  private final int port;
  private final String service;
  private final Path log;
  private final ChildProcesses children;
  private final HttpGetClient http;
  private final List<String> jvmOptions = new ArrayList<>();
  private final Map<String, String> properties = new LinkedHashMap<>();

  private Path root;
  private int opaxPort;
  private volatile @Nullable Process process;
  private volatile boolean shouldRun;

  ClusterProcess(
      String name,
      int port,
      String service,
      Path root,
      Path log,
      ChildProcesses children,
      HttpGetClient http) {
    this.http = http;
    this.name = name;
    this.port = port;
    this.service = service;
    this.root = root;
    this.log = log;
    this.children = children;
  }

  public String name() {
    return name;
  }

  public int port() {
    return port;
  }

  public String address() {
    return LoopbackPorts.HOST + ":" + port;
  }

  /** The port on which a peer speaks OPAX, or 0. */
  public int opaxPort() {
    return opaxPort;
  }

  public String opaxAddress() {
    return LoopbackPorts.HOST + ":" + opaxPort;
  }

  ClusterProcess openOpax(int atPort) {
    opaxPort = atPort;
    return property("earshot.opax.port", String.valueOf(atPort));
  }

  public long pid() {
    return process().pid();
  }

  public Path log() {
    return log;
  }

  /** For the starts to come, takes the program from another folder that holds {@code services}. */
  public ClusterProcess root(Path root) {
    this.root = root;
    return this;
  }

  /** Sets a system property for the starts to come. */
  public ClusterProcess property(String key, String value) {
    properties.put(key, value);
    return this;
  }

  /** Adds JVM options for the starts to come. Of two that conflict, the later one wins. */
  public ClusterProcess jvmOptions(List<String> options) {
    jvmOptions.addAll(options);
    return this;
  }

  /** Starts the process, without waiting for it to be ready. */
  public ClusterProcess start() {
    checkStartable();
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(jvmOptions);
    properties.forEach((key, value) -> command.add("-D" + key + "=" + value));
    command.addAll(List.of("-jar", jar().toString()));
    try {
      process =
          children.start(
              new ProcessBuilder(command)
                  // Quarkus would read an .env file or a config folder in the user's directory.
                  .directory(log.toFile().getParentFile())
                  .redirectErrorStream(true)
                  .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile())));
    } catch (IOException e) {
      throw new ClusterException("cannot start " + name, e);
    }
    shouldRun = true;
    return this;
  }

  public ClusterProcess awaitReady() {
    ConditionPoller.until(this::isReady, List.of(this), () -> name + " is not ready. " + logTail());
    return this;
  }

  public boolean isReady() {
    return isAlive() && get("/q/health/ready").isPresent();
  }

  /** The body of a successful GET, made with the cluster's CA and token if it has them. */
  public Optional<String> get(String path) {
    return http.get(address(), path);
  }

  public boolean isAlive() {
    Process current = process;
    return current != null && current.isAlive();
  }

  /** Completes with the exit code of the present process. */
  public CompletableFuture<Integer> onExit() {
    return process().onExit().thenApply(Process::exitValue);
  }

  /** Sends SIGTERM and waits. A process that will not end is killed. */
  public void stop() {
    stopAll(List.of(this));
  }

  /** Sends SIGKILL and waits. */
  public void kill() {
    shouldRun = false;
    process().destroyForcibly().onExit().join();
  }

  /** Sends SIGSTOP. */
  public void freeze() {
    signal("STOP");
    shouldRun = false;
  }

  /** Sends SIGCONT. */
  public void thaw() {
    signal("CONT");
    shouldRun = true;
  }

  /** Stops the process if it runs, starts another, and waits for that to be ready. */
  public ClusterProcess restart() {
    stop();
    return start().awaitReady();
  }

  /** The end of the log, under a heading. */
  public String logTail() {
    try (RandomAccessFile file = new RandomAccessFile(log.toFile(), "r")) {
      byte[] tail = new byte[(int) Math.min(TAIL_BYTES, file.length())];
      file.seek(file.length() - tail.length);
      file.readFully(tail);
      // Stack frames would crowd out the lines that say what happened.
      List<String> lines =
          new String(tail, UTF_8).lines().filter(line -> !line.startsWith("\tat ")).toList();
      List<String> last = lines.subList(Math.max(0, lines.size() - TAIL_LINES), lines.size());
      return "The end of its log:\n  " + String.join("\n  ", last);
    } catch (IOException e) {
      return "It left no log.";
    }
  }

  @Override
  public String toString() {
    return name;
  }

  static void stopAll(List<ClusterProcess> processes) {
    List<ClusterProcess> alive = processes.stream().filter(ClusterProcess::isAlive).toList();
    CompletableFuture<?>[] exits =
        alive.stream().map(ClusterProcess::terminate).toArray(CompletableFuture<?>[]::new);
    CompletableFuture.allOf(exits)
        .completeOnTimeout(null, STOP_TIMEOUT.toMillis(), MILLISECONDS)
        .join();
    alive.forEach(ClusterProcess::kill);
  }

  /** Started, and since then neither stopped nor frozen on purpose. */
  boolean shouldRun() {
    return shouldRun;
  }

  void checkStartable() {
    if (isAlive()) {
      throw new ClusterException(name + " is already running");
    }
    if (!Files.isRegularFile(jar())) {
      throw new ClusterException(jar() + " is missing; build it with `mvn -DskipTests package`");
    }
    checkFree(port);
    if (opaxPort != 0) {
      checkFree(opaxPort);
    }
  }

  /** The tarball has the jar in the service's folder, and a clone has it where Maven puts it. */
  private Path jar() {
    Path home = root.toAbsolutePath().resolve("services").resolve(service);
    Path unpacked = home.resolve("quarkus-run.jar");
    return Files.exists(unpacked) ? unpacked : home.resolve("target/quarkus-app/quarkus-run.jar");
  }

  private void checkFree(int wanted) {
    if (!LoopbackPorts.isFree(wanted)) {
      throw new ClusterException(
          "port "
              + wanted
              + " for "
              + name
              + " is in use; stop what uses it, or choose another port");
    }
  }

  void checkAlive() {
    if (!isAlive()) {
      throw new ClusterException(
          name + " exited with code " + process().exitValue() + ". " + logTail());
    }
  }

  private CompletableFuture<Process> terminate() {
    shouldRun = false;
    process().destroy();
    // A frozen process cannot act on SIGTERM. The signal fails harmlessly if it has already ended.
    trySignal("CONT");
    return process().onExit();
  }

  private void signal(String signal) {
    checkAlive();
    if (!trySignal(signal)) {
      throw new ClusterException("cannot send SIG" + signal + " to " + name);
    }
  }

  private boolean trySignal(String signal) {
    try {
      // The shell's own kill, as a small system may have no program of that name.
      Process kill = new ProcessBuilder("/bin/sh", "-c", "kill -s " + signal + " " + pid()).start();
      return kill.onExit().join().exitValue() == 0;
    } catch (IOException e) {
      return false;
    }
  }

  private Process process() {
    Process current = process;
    if (current == null) {
      throw new ClusterException(name + " has not been started");
    }
    return current;
  }
}

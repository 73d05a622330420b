package dev.earshot.e2e.rig;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs the command line's jar with {@code --json}. It skips the launcher, which may build. */
public final class Cli {
  private final ClusterRig rig;
  private final Path dir;
  private final Path root;
  private String peer = "";
  private int runs;

  /** Keeps the commands' output and their temporary files in the directory. */
  public Cli(ClusterRig rig, Path dir) {
    this(rig, dir, ClusterRig.ROOT);
  }

  /** Runs the command line of the source tree that was built at {@code root}. */
  public Cli(ClusterRig rig, Path dir, Path root) {
    this.root = root;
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
  public JavaProcess run(int exitCode, String... arguments) throws IOException {
    return start(arguments).assertExits(exitCode);
  }

  public JavaProcess start(String... arguments) throws IOException {
    return pipe("", arguments);
  }

  /** Starts a command with this on its standard input. */
  public JavaProcess pipe(String input, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    command.addAll(List.of("-Dearshot.root=" + root, "-Djava.io.tmpdir=" + dir));
    command.addAll(List.of("-jar", root.resolve("cli/target/earshot-cli.jar").toString()));
    command.addAll(List.of(arguments));
    command.add("--json");
    return JavaProcess.start(rig, dir.resolve(++runs + "-" + arguments[0]), peer, input, command);
  }
}

package dev.earshot.local;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.Collection;

/**
 * A shell that kills the cluster's processes and removes its temporary files if this JVM dies
 * without running its shutdown hooks. The shell notices because its standard input closes. A
 * watchdog inside each process would not do, as a frozen process cannot run one.
 */
final class OrphanProcessKiller {
  private static final String SCRIPT =
      """
      trap '' HUP INT QUIT TERM
      while read -r line; do pids=$line; done
      [ -z "$pids" ] || kill -s KILL $pids
      command -p sleep 1
      command -p rm -rf -- "$1"
      """;

  private final Process shell;

  OrphanProcessKiller(Path disposable) throws IOException {
    var command =
        new ProcessBuilder("/bin/sh", "-c", SCRIPT, "earshot-reaper", disposable.toString());
    command.environment().clear();
    shell = command.redirectOutput(Redirect.DISCARD).redirectError(Redirect.DISCARD).start();
  }

  /** Replaces the set of processes to kill. */
  void watch(Collection<Process> processes) {
    String line = processes.stream().map(it -> String.valueOf(it.pid())).collect(joining(" "));
    try {
      shell.getOutputStream().write((line + "\n").getBytes(US_ASCII));
      shell.getOutputStream().flush();
    } catch (IOException gone) {
      // The shell has ended. It is only a safety net, so the cluster goes on without it.
    }
  }

  Process process() {
    return shell;
  }
}

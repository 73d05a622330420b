package dev.earshot.local;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.Collection;

/**
 * A shell that cleans up after this JVM if that is killed outright, which it learns from the end of
 * its standard input. Unlike a watch inside each process, it also ends the frozen ones.
 */
final class Undertaker {
  private static final String SCRIPT =
      """
      trap '' HUP INT QUIT TERM
      while read -r line; do pids=$line; done
      [ -z "$pids" ] || kill -s KILL $pids
      command -p sleep 1
      command -p rm -rf -- "$1"
      """;

  private final Process shell;

  Undertaker(Path disposable) throws IOException {
    var command =
        new ProcessBuilder("/bin/sh", "-c", SCRIPT, "earshot-undertaker", disposable.toString());
    command.environment().clear();
    shell = command.redirectOutput(Redirect.DISCARD).redirectError(Redirect.DISCARD).start();
  }

  /** These, and no longer those from before. */
  void watch(Collection<Process> processes) {
    String line = processes.stream().map(it -> String.valueOf(it.pid())).collect(joining(" "));
    try {
      shell.getOutputStream().write((line + "\n").getBytes(US_ASCII));
      shell.getOutputStream().flush();
    } catch (IOException gone) {
      // The cluster is closing, or else can do without it.
    }
  }

  Process process() {
    return shell;
  }
}

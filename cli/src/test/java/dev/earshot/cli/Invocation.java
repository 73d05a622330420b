package dev.earshot.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.cli.terminal.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;

/** The exit code and output of one command line, run in this JVM. */
record Invocation(int exitCode, List<String> out, String err) {
  static Invocation of(String peer, String... args) {
    return fed(InputStream.nullInputStream(), peer, args);
  }

  static Invocation fed(InputStream in, String peer, String... args) {
    return captured(in, Map.of("EARSHOT_PEER", peer), false, args);
  }

  static Invocation onTerminal(Map<String, String> env, String... args) {
    return captured(InputStream.nullInputStream(), env, true, args);
  }

  static Invocation into(OutputStream out, String peer, String... args) {
    return run(InputStream.nullInputStream(), out, Map.of("EARSHOT_PEER", peer), false, args);
  }

  private static Invocation captured(
      InputStream in, Map<String, String> env, boolean terminal, String... args) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Invocation run = run(in, out, env, terminal, args);
    return new Invocation(run.exitCode, out.toString(UTF_8).lines().toList(), run.err);
  }

  private static Invocation run(
      InputStream in, OutputStream out, Map<String, String> env, boolean terminal, String... args) {
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int exitCode = Earshot.run(new Terminal(in, out, err, env, stream -> terminal), args);
    return new Invocation(exitCode, List.of(), err.toString(UTF_8));
  }
}

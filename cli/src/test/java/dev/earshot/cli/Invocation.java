package dev.earshot.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.Map;

/** What came of one command line, run in this JVM. */
record Invocation(int exitCode, List<String> out, String err) {
  static Invocation of(String peer, String... args) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Invocation run = into(out, peer, args);
    return new Invocation(run.exitCode, out.toString(UTF_8).lines().toList(), run.err);
  }

  static Invocation into(OutputStream out, String peer, String... args) {
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    Terminal terminal =
        new Terminal(
            InputStream.nullInputStream(),
            out,
            new PrintStream(err, true, UTF_8),
            Map.of("EARSHOT_PEER", peer));
    return new Invocation(Earshot.run(terminal, args), List.of(), err.toString(UTF_8));
  }
}

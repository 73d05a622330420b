package dev.earshot.e2e.release;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.local.ClusterProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The last release, as {@code e2e/build-release} builds and caches it. */
final class Release {
  private static Path root;

  private Release() {}

  /** Its source tree, built. The first call on a machine takes a minute or more. */
  static synchronized Path root() {
    if (root == null) {
      root = build();
    }
    return root;
  }

  /** Its client's jar, with all the others that its command line needs. */
  static List<Path> jars() throws IOException {
    try (Stream<Path> files = Files.list(root().resolve("cli/target/lib"))) {
      return files.sorted().toList();
    }
  }

  /** Asks the system which jar a process runs, so that no test compares a build with itself. */
  static boolean isRunBy(ClusterProcess process) {
    return ProcessHandle.of(process.pid())
        .flatMap(handle -> handle.info().commandLine())
        .orElseThrow()
        .contains(" -jar " + root());
  }

  private static Path build() {
    try {
      Process script =
          new ProcessBuilder(ClusterRig.ROOT.resolve("e2e/build-release").toString())
              .redirectErrorStream(true)
              .start();
      String output = new String(script.getInputStream().readAllBytes(), UTF_8).strip();
      assertThat(script.onExit().join().exitValue()).withFailMessage(() -> output).isZero();
      return Path.of(output.substring(output.lastIndexOf('\n') + 1));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

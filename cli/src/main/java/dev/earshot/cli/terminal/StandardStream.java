package dev.earshot.cli.terminal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What a standard stream leads to. {@code System.console()} cannot tell that for one alone. */
public enum StandardStream {
  IN(0),
  OUT(1),
  ERR(2);

  private static final int TYPE_BITS = 0xF000;
  private static final int PIPE = 0x1000;
  private static final int DEVICE = 0x2000;

  private final Path path;

  StandardStream(int descriptor) {
    path = Path.of("/dev/fd", Integer.toString(descriptor));
  }

  boolean isTerminal() {
    return hasType(DEVICE) && !is(Path.of("/dev/null"));
  }

  boolean isPipe() {
    return hasType(PIPE);
  }

  /** The descriptor of a stream that was closed goes to the first file that the JVM keeps open. */
  boolean wasClosed() {
    return is(Path.of(System.getProperty("java.home"), "lib", "modules"));
  }

  private boolean hasType(int type) {
    try {
      return ((int) Files.getAttribute(path, "unix:mode") & TYPE_BITS) == type;
    } catch (IOException | UnsupportedOperationException unknown) {
      return false;
    }
  }

  private boolean is(Path other) {
    try {
      return Files.isSameFile(path, other);
    } catch (IOException unknown) {
      return false;
    }
  }
}

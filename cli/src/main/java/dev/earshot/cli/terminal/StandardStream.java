package dev.earshot.cli.terminal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Detects whether a standard stream is a terminal or a pipe. {@code System.console()} cannot tell
 * that for one stream alone.
 */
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

  /**
   * Whether the process started with this stream closed. The JVM's own modules file then gets its
   * descriptor.
   */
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

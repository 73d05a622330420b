package dev.earshot.cli.terminal;

import java.io.IOException;

/** Thrown when standard output can no longer be written. */
public final class OutputClosedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean byReader;

  OutputClosedException(IOException cause, boolean isPipe) {
    super("cannot write to standard output: " + cause.getMessage(), cause);
    // The message depends on the locale, so it is only a fallback for shells whose pipes are
    // sockets.
    byReader = isPipe || String.valueOf(cause.getMessage()).contains("Broken pipe");
  }

  /** Whether the reading process closed the pipe, as {@code head} does. That is not a failure. */
  public boolean byReader() {
    return byReader;
  }
}

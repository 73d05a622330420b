package dev.earshot.cli.terminal;

import java.io.IOException;

/** Standard output takes no more. */
public final class OutputClosedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean byReader;

  OutputClosedException(IOException cause, boolean isPipe) {
    super("cannot write to standard output: " + cause.getMessage(), cause);
    // The message is in the locale's language, so it only serves where a socket stands for a pipe.
    byReader = isPipe || String.valueOf(cause.getMessage()).contains("Broken pipe");
  }

  /** The reader has seen enough, as after {@code | head}. */
  public boolean byReader() {
    return byReader;
  }
}

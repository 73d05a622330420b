package dev.earshot.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.Map;

/** A command's surroundings. Output is UTF-8 in any locale, and is never held back. */
record Terminal(InputStream in, OutputStream out, PrintStream err, Map<String, String> env) {
  static Terminal system() {
    // Not System.out, which would hide a closed pipe.
    return new Terminal(
        System.in,
        new FileOutputStream(FileDescriptor.out),
        new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8),
        System.getenv());
  }

  void print(String text) {
    try {
      out.write(text.getBytes(UTF_8));
      out.flush();
    } catch (IOException e) {
      throw new OutputClosed(e);
    }
  }

  /** Standard output takes no more. */
  static final class OutputClosed extends RuntimeException {
    private static final long serialVersionUID = 1;

    OutputClosed(IOException cause) {
      super("cannot write to standard output: " + cause.getMessage(), cause);
    }

    /** The reader has seen enough, as after {@code | head}. */
    boolean byReader() {
      return String.valueOf(getMessage()).contains("Broken pipe");
    }
  }
}

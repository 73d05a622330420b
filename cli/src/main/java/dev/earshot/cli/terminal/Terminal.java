package dev.earshot.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * A command's standard streams and environment. Output is UTF-8 in any locale, and is never
 * buffered.
 */
public final class Terminal {
  private static final Pattern CONTROL = Pattern.compile("(?!\\t|\\r?\\n)\\p{Cc}");
  private static final String ERASE_LINE = "\r\033[K";

  private final InputStream in;
  private final OutputStream out;
  private final PrintStream err;
  private final Map<String, String> env;
  private final boolean typedIn;
  private final boolean outIsScreen;
  private final boolean errIsScreen;
  private boolean drawn;
  private boolean exiting;

  public Terminal(
      InputStream in,
      OutputStream out,
      OutputStream err,
      Map<String, String> env,
      Predicate<StandardStream> isTerminal) {
    this.in = in;
    this.out = out;
    this.err = new PrintStream(err, true, UTF_8);
    this.env = env;
    boolean capable = !"dumb".equals(env.get("TERM"));
    typedIn = isTerminal.test(StandardStream.IN);
    outIsScreen = capable && isTerminal.test(StandardStream.OUT);
    errIsScreen = capable && isTerminal.test(StandardStream.ERR);
  }

  public static Terminal system() {
    // Not System.out, which would hide a closed pipe.
    var terminal =
        new Terminal(
            StandardStream.IN.wasClosed() ? InputStream.nullInputStream() : System.in,
            new FileOutputStream(FileDescriptor.out),
            new FileOutputStream(FileDescriptor.err),
            System.getenv(),
            StandardStream::isTerminal);
    if (terminal.errIsScreen) {
      Runtime.getRuntime().addShutdownHook(new Thread(terminal::stopDrawing, "erase-progress"));
    }
    return terminal;
  }

  public InputStream in() {
    return in;
  }

  /** Whether standard input is a terminal, and neither a pipe nor a file. */
  public boolean isTypedIn() {
    return typedIn;
  }

  public Map<String, String> env() {
    return env;
  }

  public boolean printsColour() {
    return outIsScreen && allowsColour();
  }

  /** Writes to standard output as it is. Throws {@link OutputClosedException}. */
  public void print(String text) {
    if (outIsScreen) {
      synchronized (this) {
        erase();
        write(text);
      }
    } else {
      // Without the lock, as a full pipe must not hold up notes.
      write(text);
    }
  }

  /** Writes a line for people to standard output, its start in colour where that is wanted. */
  public void printLine(TextColour colour, String start, String rest) {
    print(line(printsColour() ? colour : TextColour.PLAIN, start, rest));
  }

  /** Writes a line to standard error, its start in colour where that is wanted. */
  public synchronized void note(TextColour colour, String start, String rest) {
    erase();
    err.print(line(errIsScreen && allowsColour() ? colour : TextColour.PLAIN, start, rest));
  }

  public void note(String text) {
    note(TextColour.PLAIN, "", text);
  }

  boolean canRedraw() {
    return errIsScreen;
  }

  /** Shows a line until the next output. It does not wrap, since only one row can be erased. */
  synchronized void draw(String text) {
    if (!exiting) {
      err.print(ERASE_LINE + "\033[?7l" + printable(text).replace('\n', ' ') + "\033[?7h");
      drawn = true;
    }
  }

  synchronized void erase() {
    if (drawn) {
      err.print(ERASE_LINE);
      drawn = false;
    }
  }

  private synchronized void stopDrawing() {
    erase();
    exiting = true;
  }

  private boolean allowsColour() {
    return env.getOrDefault("NO_COLOR", "").isEmpty();
  }

  private void write(String text) {
    try {
      out.write(text.getBytes(UTF_8));
      out.flush();
    } catch (IOException e) {
      throw new OutputClosedException(
          e, out instanceof FileOutputStream && StandardStream.OUT.isPipe());
    }
  }

  private static String line(TextColour colour, String start, String rest) {
    return colour.paint(printable(start)) + printable(rest) + "\n";
  }

  /** Escapes control characters, so that a payload cannot send escape sequences to the terminal. */
  private static String printable(String text) {
    return CONTROL.matcher(text).replaceAll(c -> "\\\\x%02x".formatted((int) c.group().charAt(0)));
  }
}

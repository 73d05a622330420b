package dev.earshot.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.model.Refusal;
import dev.earshot.model.text.DecodedText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A user's file, decoded to text with {@code \n} for every kind of line end. It detects the
 * charset, and puts the file's name and line into errors and notes.
 */
public final class TextFile {
  private static final int MAX_BYTES = 256 << 20;
  private static final Charset WESTERN = Charset.forName("windows-1252");

  /**
   * Western text has scattered accents, whereas another script read as Windows-1252 gives long runs
   * of them.
   */
  private static final Pattern FOREIGN_RUN = Pattern.compile("[^\\p{ASCII}\\h]{5,}+");

  /** A line that is not blank, and its number. */
  public record Line(long number, String text) {}

  private final String name;
  private final Consumer<String> notes;
  private final String text;

  private TextFile(String name, byte[] bytes, Charset expected, Consumer<String> notes) {
    this.name = name;
    this.notes = notes;
    this.text = decode(bytes, expected);
  }

  /** Reads a file, and tells {@code notes} of whatever had to be assumed about it. */
  public static TextFile read(Path path, Consumer<String> notes) {
    return of(path.toString(), bytes(path.toString(), path, MAX_BYTES), notes);
  }

  /** Like {@link #read}, for bytes that are already in memory. */
  public static TextFile of(String name, byte[] bytes, Consumer<String> notes) {
    return new TextFile(name, bytes, UTF_8, notes);
  }

  /**
   * Like {@link #read}, for a file that declares its charset. Its bytes may still prove that wrong.
   */
  public static TextFile of(String name, byte[] bytes, Charset declared, Consumer<String> notes) {
    return new TextFile(name, bytes, declared, notes);
  }

  /** Reads a file's bytes undecoded. If there are too many, the refusal calls them {@code name}. */
  public static byte[] bytes(String name, Path path, int maxBytes) {
    try (InputStream in = Files.newInputStream(path)) {
      return bytes(name, in, maxBytes);
    } catch (NoSuchFileException e) {
      throw Refusal.invalid(path + ": no such file");
    } catch (AccessDeniedException e) {
      throw Refusal.invalid(path + ": permission denied");
    } catch (IOException e) {
      throw Refusal.invalid(path + ": " + e.getMessage());
    }
  }

  public static byte[] bytes(String name, InputStream in, int maxBytes) throws IOException {
    byte[] bytes = in.readNBytes(maxBytes + 1);
    if (bytes.length > maxBytes) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE, name + " is past the limit of " + maxBytes + " bytes");
    }
    return bytes;
  }

  public String text() {
    return text;
  }

  public boolean hasExtension(String... extensions) {
    String lowerCase = name.toLowerCase(Locale.ROOT);
    return Stream.of(extensions).anyMatch(extension -> lowerCase.endsWith("." + extension));
  }

  /** The first lines that are not blank. */
  public List<Line> lines(int limit) {
    List<Line> found = new ArrayList<>();
    Iterator<String> lines = text.lines().iterator();
    for (long number = 1; lines.hasNext() && found.size() < limit; number++) {
      String line = lines.next();
      if (!line.isBlank()) {
        found.add(new Line(number, line));
      }
    }
    return found;
  }

  /** Does something with one line, and adds file and line to any refusal. */
  public <T> T at(long line, Supplier<T> work) {
    try {
      return work.get();
    } catch (Refusal refusal) {
      throw error(line, refusal.reason());
    }
  }

  public Refusal error(long line, String cause) {
    return Refusal.invalid(name + ", line " + line + ": " + cause);
  }

  public Refusal error(String cause) {
    return Refusal.invalid(name + ": " + cause);
  }

  public void note(long line, String assumption) {
    notes.accept(name + ", line " + line + ": " + assumption);
  }

  private String decode(byte[] bytes, Charset expected) {
    Optional<Charset> marked = DecodedText.markedCharset(bytes);
    Charset charset = marked.orElse(expected);
    if (marked.isEmpty() && DecodedText.isUtf8Despite(expected, bytes)) {
      note(1, "declares " + expected + ", but is read as the UTF-8 that it holds");
      charset = UTF_8;
    }
    DecodedText decoded = DecodedText.of(bytes, charset);
    if (!decoded.whole()
        && marked.isEmpty()
        && charset.equals(UTF_8)
        && !DecodedText.hasUtf8Sequences(bytes)) {
      decoded = inCodePage(bytes, decoded.lastLine());
    }
    checkIsText(decoded);
    if (!decoded.whole()) {
      throw error(decoded.lastLine(), "not valid " + decoded.charset() + "; save it as UTF-8");
    }
    return decoded.text();
  }

  private DecodedText inCodePage(byte[] bytes, long firstLine) {
    DecodedText decoded = DecodedText.of(bytes, WESTERN);
    checkIsText(decoded);
    long beyondAscii = decoded.text().chars().filter(c -> c > 0x7F).count();
    long inRuns =
        FOREIGN_RUN.matcher(decoded.text()).results().mapToLong(run -> run.group().length()).sum();
    if (!decoded.whole() || inRuns * 2 > beyondAscii) {
      throw error(firstLine, "neither UTF-8 nor, by its look, Windows-1252; save it as UTF-8");
    }
    note(firstLine, "not UTF-8, so the file is read as Windows-1252");
    return decoded;
  }

  private void checkIsText(DecodedText decoded) {
    int zero = decoded.text().indexOf('\0');
    if (zero >= 0) {
      throw error(
          decoded.lineAt(zero),
          "holds a NUL, so it is not text; from a spreadsheet, export it as CSV");
    }
  }
}

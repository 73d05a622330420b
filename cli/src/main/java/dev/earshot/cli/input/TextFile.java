package dev.earshot.cli.input;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.overlay.input.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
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
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The one place where a user's file becomes text, with {@code \n} for every kind of line end. */
public final class TextFile {
  private static final int MAX_BYTES = 256 << 20;
  private static final char BYTE_ORDER_MARK = '\uFEFF';

  private final Path path;
  private final Consumer<String> notes;
  private final String text;

  private TextFile(Path path, byte[] bytes, Consumer<String> notes) {
    this.path = path;
    this.notes = notes;
    this.text = decode(bytes);
  }

  /** Reads a file, and tells {@code notes} of whatever had to be assumed about it. */
  public static TextFile read(Path path, Consumer<String> notes) {
    return of(path, bytes(path.toString(), path, MAX_BYTES), notes);
  }

  /** The same for a file whose bytes are at hand. */
  public static TextFile of(Path path, byte[] bytes, Consumer<String> notes) {
    return new TextFile(path, bytes, notes);
  }

  /** A file's bytes as they are. A refusal for their number calls them {@code name}. */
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

  boolean hasExtension(String... extensions) {
    String name = path.toString().toLowerCase(Locale.ROOT);
    return Stream.of(extensions).anyMatch(extension -> name.endsWith("." + extension));
  }

  /** Parses the first lines that are not blank, and adds file and line to any refusal. */
  public <T> List<T> parseLines(int limit, Function<String, T> parser) {
    List<T> parsed = new ArrayList<>();
    Iterator<String> lines = text.lines().iterator();
    for (long number = 1; lines.hasNext() && parsed.size() < limit; number++) {
      String line = lines.next();
      if (!line.isBlank()) {
        parsed.add(at(number, () -> parser.apply(line)));
      }
    }
    return parsed;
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
    return Refusal.invalid(path + ", line " + line + ": " + cause);
  }

  public Refusal error(String cause) {
    return Refusal.invalid(path + ": " + cause);
  }

  public void note(long line, String assumption) {
    notes.accept(path + ", line " + line + ": " + assumption);
  }

  private String decode(byte[] bytes) {
    Optional<Charset> marked = markedCharset(bytes);
    Decoded decoded = Decoded.of(bytes, marked.orElse(UTF_8));
    if (!decoded.whole() && marked.isEmpty() && !hasUtf8Sequences(bytes)) {
      note(decoded.lastLine(), "not UTF-8, so the file is read as Windows-1252");
      decoded = Decoded.of(bytes, Charset.forName("windows-1252"));
    }
    if (decoded.text().indexOf('\0') >= 0) {
      throw error("not a text file; save it as CSV or JSON Lines in UTF-8");
    }
    if (!decoded.whole()) {
      throw error(decoded.lastLine(), "not valid " + decoded.charset() + "; save it as UTF-8");
    }
    // Files that were joined with cat have a mark at the start of each part.
    return ("\n" + decoded.text()).replace("\n" + BYTE_ORDER_MARK, "\n").substring(1);
  }

  /** By the byte-order mark, or by the zero bytes of a first character that is ASCII. */
  private static Optional<Charset> markedCharset(byte[] bytes) {
    int start = 0;
    for (int i = 0; i < Integer.BYTES; i++) {
      start = start << 8 | (i < bytes.length ? bytes[i] & 0xFF : 0xFF);
    }
    int firstTwo = start >>> 16;
    if (start >>> 8 == 0xEFBBBF) {
      return Optional.of(UTF_8);
    } else if (start == 0xFFFE0000 || start == 0x0000FEFF) {
      return Optional.of(Charset.forName("UTF-32"));
    } else if (firstTwo == 0xFFFE || (firstTwo & 0xFF) == 0) {
      return Optional.of(UTF_16LE);
    } else if (firstTwo == 0xFEFF || firstTwo >>> 8 == 0) {
      return Optional.of(UTF_16BE);
    }
    return Optional.empty();
  }

  /** Tells damaged UTF-8 from a code page. */
  private static boolean hasUtf8Sequences(byte[] bytes) {
    return new String(bytes, UTF_8).chars().anyMatch(c -> c > 0x7F && c != 0xFFFD);
  }

  /** The text up to the first byte that the charset does not allow. */
  private record Decoded(String text, Charset charset, boolean whole) {
    static Decoded of(byte[] bytes, Charset charset) {
      CharBuffer chars = CharBuffer.allocate(bytes.length);
      boolean whole = !charset.newDecoder().decode(ByteBuffer.wrap(bytes), chars, true).isError();
      String text = chars.flip().toString().replace("\r\n", "\n").replace('\r', '\n');
      return new Decoded(text, charset, whole);
    }

    long lastLine() {
      return 1 + text.chars().filter(c -> c == '\n').count();
    }
  }
}

package dev.earshot.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/**
 * Reads a stream's lines as payloads, each as soon as it ends, and without its LF or CRLF. Bytes
 * stay as they are, except that a byte-order mark is dropped, and marked UTF-16 becomes UTF-8.
 */
final class LineReader {
  private static final ByteString UTF_8_MARK = ByteString.copyFromUtf8("\uFEFF");

  private final BufferedInputStream in;
  private final int maxBytes;
  private final char[] buffer = new char[8_192];
  private int position;
  private int limit;
  private @Nullable Reader reader;

  /**
   * Encodes a line as a payload. ISO-8859-1 maps each byte to itself, so any input passes
   * unchanged.
   */
  private Charset encoding = ISO_8859_1;

  LineReader(InputStream in, int maxBytes) {
    this.in = new BufferedInputStream(in);
    this.maxBytes = maxBytes;
  }

  /** Waits for the first byte, or for the end. */
  boolean isEmpty() {
    try {
      in.mark(1);
      boolean empty = in.read() < 0;
      in.reset();
      return empty;
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /**
   * The next line, or null at the end. Throws a {@link Refusal} for a line that is too long or
   * unreadable.
   */
  @Nullable ByteString next() {
    try {
      if (reader != null) {
        return read(reader);
      }
      reader = open();
      ByteString first = read(reader);
      return first != null && first.startsWith(UTF_8_MARK)
          ? first.substring(UTF_8_MARK.size())
          : first;
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  private Reader open() throws IOException {
    in.mark(2);
    int first = in.read();
    boolean wide = (first == 0xFF && in.read() == 0xFE) || (first == 0xFE && in.read() == 0xFF);
    in.reset();
    encoding = wide ? UTF_8 : ISO_8859_1;
    return new InputStreamReader(in, (wide ? UTF_16 : ISO_8859_1).newDecoder());
  }

  private @Nullable ByteString read(Reader source) throws IOException {
    StringBuilder line = new StringBuilder();
    while (position < limit || fill(source)) {
      char next = buffer[position++];
      if (next == '\n') {
        boolean crlf = !line.isEmpty() && line.charAt(line.length() - 1) == '\r';
        return ByteString.copyFrom(line.substring(0, line.length() - (crlf ? 1 : 0)), encoding);
      }
      if (line.length() > maxBytes) {
        throw new Refusal(
            Refusal.Kind.TOO_LARGE, "the payload is past the limit of " + maxBytes + " bytes");
      }
      line.append(next);
    }
    return line.isEmpty() ? null : ByteString.copyFrom(line.toString(), encoding);
  }

  private boolean fill(Reader source) throws IOException {
    position = 0;
    limit = source.read(buffer);
    return limit > 0;
  }

  private static Refusal unreadable(IOException cause) {
    return Refusal.invalid(
        cause instanceof CharacterCodingException
            ? "standard input begins as UTF-16, but is damaged in this line or a later one"
            : "cannot read standard input: " + cause.getMessage());
  }
}

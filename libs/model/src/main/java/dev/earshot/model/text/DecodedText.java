package dev.earshot.model.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.util.Optional;

/**
 * Text decoded from bytes, up to the first byte that the charset does not allow. It has {@code \n}
 * for every kind of line end, and no byte-order mark.
 *
 * @param whole whether all the bytes could be decoded
 */
public record DecodedText(String text, Charset charset, boolean whole) {
  private static final String BYTE_ORDER_MARK = "\uFEFF";

  public static DecodedText of(byte[] bytes, Charset charset) {
    CharsetDecoder decoder = charset.newDecoder();
    CharBuffer chars = CharBuffer.allocate(bytes.length * (int) decoder.maxCharsPerByte());
    boolean whole = !decoder.decode(ByteBuffer.wrap(bytes), chars, true).isError();
    String lines = "\n" + chars.flip().toString().replace("\r\n", "\n").replace('\r', '\n');
    // Files that were joined with cat have a mark at the start of each part.
    return new DecodedText(
        lines.replace("\n" + BYTE_ORDER_MARK, "\n").substring(1), charset, whole);
  }

  /**
   * Detects the charset from a byte-order mark, or from the zero bytes of an ASCII first character.
   */
  public static Optional<Charset> markedCharset(byte[] bytes) {
    int start = 0;
    for (int i = 0; i < Integer.BYTES; i++) {
      start = start << 8 | (i < bytes.length ? bytes[i] & 0xFF : 0xFF);
    }
    int firstTwo = start >>> 16;
    if (start >>> 8 == 0xEFBBBF) {
      return Optional.of(UTF_8);
    } else if (start == 0xFFFE0000 || (start & 0xFFFFFF) == 0) {
      return Optional.of(Charset.forName("UTF-32LE"));
    } else if (firstTwo == 0) {
      return Optional.of(Charset.forName("UTF-32BE"));
    } else if (firstTwo == 0xFFFE || (firstTwo & 0xFF) == 0) {
      return Optional.of(UTF_16LE);
    } else if (firstTwo == 0xFEFF || firstTwo >>> 8 == 0) {
      return Optional.of(UTF_16BE);
    }
    return Optional.empty();
  }

  /**
   * Whether the bytes hold a multi-byte UTF-8 character, which legacy encodings rarely resemble.
   */
  public static boolean hasUtf8Sequences(byte[] bytes) {
    return new String(bytes, UTF_8).chars().anyMatch(c -> c > 0x7F && c != 0xFFFD);
  }

  /** Whether the bytes are really UTF-8, although they are labelled with a single-byte charset. */
  public static boolean isUtf8Despite(Charset named, byte[] bytes) {
    return named.canEncode()
        && named.newEncoder().maxBytesPerChar() == 1
        && hasUtf8Sequences(bytes)
        && of(bytes, UTF_8).whole();
  }

  /** The line that holds the character at this index. */
  public long lineAt(int index) {
    return 1 + text.chars().limit(index).filter(c -> c == '\n').count();
  }

  /** The line at which decoding stopped. */
  public long lastLine() {
    return lineAt(text.length());
  }
}

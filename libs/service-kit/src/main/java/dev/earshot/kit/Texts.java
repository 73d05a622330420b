package dev.earshot.kit;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.Charset;

/** The one place where the bytes of a certificate, key, key set or token become text. */
public final class Texts {
  private Texts() {}

  /**
   * UTF-8, or what a Windows shell writes. The first character of all these formats is ASCII, so
   * its zero bytes tell the encoding where there is no byte-order mark.
   */
  public static String decode(byte[] bytes) {
    int start = bytes.length < Integer.BYTES ? -1 : ByteBuffer.wrap(bytes).getInt();
    Charset charset;
    if (start == 0xFFFE0000 || (start & 0x00FFFFFF) == 0) {
      charset = Charset.forName("UTF-32LE");
    } else if (start >>> 16 == 0) {
      charset = Charset.forName("UTF-32BE");
    } else if (start >>> 16 == 0xFFFE || (start & 0x00FF0000) == 0) {
      charset = UTF_16LE;
    } else if (start >>> 16 == 0xFEFF || start >>> 24 == 0) {
      charset = UTF_16BE;
    } else {
      charset = UTF_8;
    }
    // Files that were joined have a mark at the start of each part.
    return new String(bytes, charset).replace("\uFEFF", "");
  }
}

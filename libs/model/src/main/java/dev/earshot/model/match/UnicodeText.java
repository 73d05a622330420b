package dev.earshot.model.match;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import java.text.Normalizer;
import java.util.HexFormat;

/** Normalizes, validates, orders and quotes users' text, so that all peers treat it alike. */
final class UnicodeText {
  /** Text made only of characters below this one is always in NFC. */
  private static final char FIRST_MARK = 0x300;

  /** Sorting a run of combining marks takes quadratic time, and no script needs a longer one. */
  private static final int LONGEST_RUN_OF_MARKS = 30;

  /** The letters of JSON's short escapes, and what each stands for. */
  static final String ESCAPES = "\"\\bfnrt/";

  static final String ESCAPED = "\"\\\b\f\n\r\t/";

  private UnicodeText() {}

  /** The text in NFC, unless it has an overlong run of combining marks. */
  static String normalize(String text) {
    boolean plain = true;
    int marks = 0;
    for (int i = 0; i < text.length(); ) {
      int c = text.codePointAt(i);
      i += Character.charCount(c);
      plain &= c < FIRST_MARK;
      marks = isMark(c) ? marks + 1 : 0;
      if (marks > LONGEST_RUN_OF_MARKS) {
        return text;
      }
    }
    return plain ? text : Normalizer.normalize(text, Normalizer.Form.NFC);
  }

  /** Normalizing can lengthen text, and other peers check the result, so both forms must fit. */
  static String normalize(String text, InputLimit limit) {
    limit.check(text);
    String normal = normalize(text);
    limit.check(normal);
    return normal;
  }

  static int bytes(String text) {
    return text.getBytes(UTF_8).length;
  }

  static boolean isMark(int c) {
    if (c < FIRST_MARK) {
      return false;
    }
    int type = Character.getType(c);
    return type == Character.NON_SPACING_MARK || type == Character.COMBINING_SPACING_MARK;
  }

  /** Includes the no-break spaces, which nobody can tell from the others. */
  static boolean isSpace(int c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0x85;
  }

  /** The index of the first half of a surrogate pair that stands alone, or -1. */
  static int loneSurrogate(String text) {
    for (int i = 0; i < text.length(); ) {
      int c = text.codePointAt(i);
      if (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE) {
        return i;
      }
      i += Character.charCount(c);
    }
    return -1;
  }

  /** UTF-8 cannot carry a lone surrogate, so other peers would see different text. */
  static boolean isUnicode(String text) {
    return loneSurrogate(text) < 0;
  }

  static Refusal notUnicode(String what) {
    return Refusal.invalid(what + " is not Unicode text: it holds a lone surrogate");
  }

  /** Orders by code point, as UTF-8 bytes do. {@link String#compareTo} differs past U+FFFF. */
  static int compare(String a, String b) {
    int shared = sharedLength(a, b);
    return shared == a.length() || shared == b.length()
        ? Integer.compare(a.length(), b.length())
        : Integer.compare(rank(a.charAt(shared)), rank(b.charAt(shared)));
  }

  private static int rank(char c) {
    return Character.isSurrogate(c) ? c + Character.MIN_SUPPLEMENTARY_CODE_POINT : c;
  }

  /** How many leading chars are the same in both. */
  static int sharedLength(String a, String b) {
    int end = Math.min(a.length(), b.length());
    int i = 0;
    while (i < end && a.charAt(i) == b.charAt(i)) {
      i++;
    }
    return i;
  }

  /** The first {@code length} chars at most, without splitting a surrogate pair. */
  static String head(String text, int length) {
    if (text.length() <= length) {
      return text;
    }
    return text.substring(
        0, Character.isLowSurrogate(text.charAt(length)) && length > 0 ? length - 1 : length);
  }

  /** A JSON string on one line. */
  static String quote(String text) {
    StringBuilder out = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      int escape = c == '/' ? -1 : ESCAPED.indexOf(c);
      if (escape >= 0) {
        out.append('\\').append(ESCAPES.charAt(escape));
      } else if (Character.isISOControl(c)) {
        out.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        out.append(c);
      }
    }
    return out.append('"').toString();
  }
}

package dev.earshot.model.match;

import dev.earshot.model.Refusal;
import java.util.HexFormat;
import java.util.function.IntPredicate;

/**
 * The scanner for topics, audiences and filters: reads tokens from text, and reports syntax errors
 * with their column.
 */
final class TextScanner {
  private static final int SHOWN_CHARS = 20;

  private final String language;
  private final String text;
  private int position;

  TextScanner(String language, String text) {
    this.language = language;
    this.text = text;
    int lone = UnicodeText.loneSurrogate(text);
    if (lone >= 0) {
      throw error(lone, "Unicode text", "a lone surrogate");
    }
  }

  int position() {
    return position;
  }

  boolean atEnd() {
    return position == text.length();
  }

  /** Returns the position after the white space. */
  int skipSpace() {
    while (!atEnd() && UnicodeText.isSpace(text.charAt(position))) {
      position++;
    }
    return position;
  }

  boolean at(String symbol) {
    return text.startsWith(symbol, position);
  }

  boolean take(String symbol) {
    boolean found = at(symbol);
    if (found) {
      position += symbol.length();
    }
    return found;
  }

  /** Takes the word unless it is only the start of a longer one. */
  boolean takeWord(String word, IntPredicate letters) {
    int end = position + word.length();
    return (end >= text.length() || !letters.test(text.codePointAt(end))) && take(word);
  }

  String takeWhile(IntPredicate letters) {
    int start = position;
    while (!atEnd() && letters.test(text.codePointAt(position))) {
      position += Character.charCount(text.codePointAt(position));
    }
    return text.substring(start, position);
  }

  /** Takes the JSON string that starts here. */
  String takeQuoted() {
    int start = position++;
    StringBuilder value = new StringBuilder();
    while (true) {
      value.append(takeWhile(c -> c != '"' && c != '\\' && c >= ' '));
      if (take("\"")) {
        break;
      }
      if (!at("\\")) {
        throw expected(atEnd() ? "a closing quote" : "a control character to be escaped");
      }
      value.append(takeEscape());
    }
    if (!UnicodeText.isUnicode(value.toString())) {
      throw error(start, "a string of Unicode text", "a lone surrogate in it");
    }
    return value.toString();
  }

  private char takeEscape() {
    int start = position++;
    if (take("u")) {
      String digits = text.substring(position, Math.min(position + 4, text.length()));
      if (digits.length() < 4 || !digits.chars().allMatch(HexFormat::isHexDigit)) {
        throw expected("four hexadecimal digits");
      }
      position += 4;
      return (char) HexFormat.fromHexDigits(digits);
    }
    int escape = atEnd() ? -1 : UnicodeText.ESCAPES.indexOf(text.charAt(position++));
    if (escape < 0) {
      throw expected(start, "a JSON escape");
    }
    return UnicodeText.ESCAPED.charAt(escape);
  }

  Refusal expected(String what) {
    return expected(position, what);
  }

  Refusal expected(int index, String what) {
    if (index == text.length()) {
      return error(index, what, "the end");
    }
    int end = index + 1;
    while (end < text.length() && !UnicodeText.isSpace(text.charAt(end))) {
      end++;
    }
    return error(
        index, what, UnicodeText.quote(UnicodeText.head(text.substring(index, end), SHOWN_CHARS)));
  }

  private Refusal error(int index, String expected, String found) {
    int column = text.codePointCount(0, index) + 1;
    return Refusal.invalid(
        "syntax error in "
            + language
            + " at column "
            + column
            + ": expected "
            + expected
            + ", found "
            + found);
  }
}

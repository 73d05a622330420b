package dev.earshot.sim.check;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Splits a valid filter or audience into tokens, and parses the and/or grammar that the two share.
 */
final class ExpressionTokenizer {
  private static final Pattern ESCAPE = Pattern.compile("\\\\(u.{4}|.)");

  private final Queue<String> remaining = new ArrayDeque<>();

  /** A token is a quoted string, or what {@code bare} matches. */
  ExpressionTokenizer(String text, String bare) {
    Pattern token =
        Pattern.compile("\"(?:[^\"\\\\]++|\\\\.)*+\"|" + bare, Pattern.UNICODE_CHARACTER_CLASS);
    token.matcher(text).results().forEach(match -> remaining.add(match.group()));
  }

  boolean isEmpty() {
    return remaining.isEmpty();
  }

  String next() {
    return remaining.remove();
  }

  boolean take(String expected) {
    boolean found = !isEmpty() && remaining.element().matches(expected);
    if (found) {
      next();
    }
    return found;
  }

  /**
   * Parses operands joined by {@code and} and {@code or}, which are patterns. The first binds
   * tighter.
   */
  <T> Predicate<T> joined(
      String and, String or, Function<ExpressionTokenizer, Predicate<T>> operand) {
    Predicate<T> any = value -> false;
    do {
      Predicate<T> all = operand.apply(this);
      while (take(and)) {
        all = all.and(operand.apply(this));
      }
      any = any.or(all);
    } while (take(or));
    take("\\)");
    return any;
  }

  static String unquote(String token) {
    if (!token.startsWith("\"")) {
      return token;
    }
    return ESCAPE
        .matcher(token.substring(1, token.length() - 1))
        .replaceAll(escape -> Matcher.quoteReplacement(String.valueOf(unescape(escape.group(1)))));
  }

  private static char unescape(String code) {
    int control = "bfnrt".indexOf(code);
    if (control >= 0) {
      return "\b\f\n\r\t".charAt(control);
    }
    return code.length() == 1 ? code.charAt(0) : (char) Integer.parseInt(code.substring(1), 16);
  }
}

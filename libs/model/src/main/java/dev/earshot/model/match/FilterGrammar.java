package dev.earshot.model.match;

import dev.earshot.model.InputLimit;
import java.math.BigInteger;
import java.util.regex.Pattern;

/**
 * Parses and prints filters, whose terms are constraints on fields. A word's position tells a field
 * name from a keyword, so no word is reserved.
 */
final class FilterGrammar extends ExpressionGrammar<FieldConstraint> {
  static final FilterGrammar INSTANCE = new FilterGrammar();

  private static final Pattern NUMBER =
      Pattern.compile("-?(0|[1-9][0-9]*)(\\.[0-9]+)?([eE][+-]?[0-9]+)?");
  private static final Pattern SHORT_INTEGER = Pattern.compile("-?[0-9]{1,19}");

  private FilterGrammar() {
    super("filter", "and", "or");
  }

  @Override
  boolean takeConnective(TextScanner scanner, String connective) {
    return scanner.takeWord(connective, FilterGrammar::isBare);
  }

  @Override
  FieldConstraint term(TextScanner scanner, int depth) {
    String field = field(scanner);
    ComparisonOperator operator = operator(scanner);
    return switch (operator) {
      case EXISTS -> FieldConstraint.exists(field);
      case EQUAL, NOT_EQUAL -> new FieldConstraint(field, operator, anyLiteral(scanner));
      case AT_MOST, AT_LEAST, LESS, GREATER ->
          new FieldConstraint(
              field, operator, stringOrNumber(scanner, "a number or a quoted string"));
      case PREFIX, SUFFIX, CONTAINS -> new FieldConstraint(field, operator, string(scanner));
    };
  }

  private static String field(TextScanner scanner) {
    boolean quoted = scanner.at("\"");
    String field = quoted ? scanner.takeQuoted() : scanner.takeWhile(FilterGrammar::isBare);
    if (field.isEmpty() && !quoted) {
      throw scanner.expected("a field name or \"(\"");
    }
    InputLimit.NAME.check(field);
    return field;
  }

  private static ComparisonOperator operator(TextScanner scanner) {
    scanner.skipSpace();
    for (ComparisonOperator operator : ComparisonOperator.values()) {
      String symbol = operator.symbol();
      if (isBare(symbol.charAt(0))
          ? scanner.takeWord(symbol, FilterGrammar::isBare)
          : scanner.take(symbol)) {
        scanner.skipSpace();
        return operator;
      }
    }
    throw scanner.expected("an operator (= != < > <= >= prefix suffix contains exists)");
  }

  private static ScalarValue anyLiteral(TextScanner scanner) {
    if (scanner.takeWord("true", FilterGrammar::isBare)) {
      return new ScalarValue.Bool(true);
    }
    if (scanner.takeWord("false", FilterGrammar::isBare)) {
      return new ScalarValue.Bool(false);
    }
    return stringOrNumber(scanner, "a number, a quoted string, true or false");
  }

  private static ScalarValue string(TextScanner scanner) {
    if (!scanner.at("\"")) {
      throw scanner.expected("a quoted string");
    }
    return new ScalarValue.Str(UnicodeText.normalize(scanner.takeQuoted()));
  }

  private static ScalarValue stringOrNumber(TextScanner scanner, String expected) {
    if (scanner.at("\"")) {
      return string(scanner);
    }
    int start = scanner.position();
    String word = scanner.takeWhile(c -> isBare(c) || c == '+');
    if (!NUMBER.matcher(word).matches()) {
      throw scanner.expected(start, expected);
    }
    if (SHORT_INTEGER.matcher(word).matches() && new BigInteger(word).bitLength() < Long.SIZE) {
      return new ScalarValue.Int(Long.parseLong(word));
    }
    double nearest = Double.parseDouble(word);
    if (Double.isInfinite(nearest)) {
      throw scanner.expected(start, "a number within the range of a 64-bit float");
    }
    return ScalarValue.number(nearest);
  }

  @Override
  String printTerm(FieldConstraint constraint) {
    String field = constraint.field();
    boolean bare = !field.isEmpty() && field.codePoints().allMatch(FilterGrammar::isBare);
    String head = (bare ? field : UnicodeText.quote(field)) + " " + constraint.operator().symbol();
    return constraint.operator() == ComparisonOperator.EXISTS
        ? head
        : head + " " + constraint.literal();
  }

  /** Many scripts write their letters with combining marks. */
  private static boolean isBare(int c) {
    return Character.isLetterOrDigit(c)
        || UnicodeText.isMark(c)
        || c == '_'
        || c == '.'
        || c == '-';
  }
}

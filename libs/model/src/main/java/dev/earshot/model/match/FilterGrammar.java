package dev.earshot.model.match;

import dev.earshot.model.Limit;
import java.math.BigInteger;
import java.util.regex.Pattern;

/** Constraints and their literals. Position tells a field from a keyword, so none is reserved. */
final class FilterGrammar extends ExpressionGrammar<FieldConstraint> {
  static final FilterGrammar INSTANCE = new FilterGrammar();

  private static final Pattern NUMBER =
      Pattern.compile("-?(0|[1-9][0-9]*)(\\.[0-9]+)?([eE][+-]?[0-9]+)?");
  private static final Pattern SHORT_INTEGER = Pattern.compile("-?[0-9]{1,19}");

  private FilterGrammar() {
    super("filter", "and", "or");
  }

  @Override
  boolean takeConnective(TextScanner source, String connective) {
    return source.takeWord(connective, FilterGrammar::isBare);
  }

  @Override
  FieldConstraint term(TextScanner source, int depth) {
    String field = field(source);
    ComparisonOperator operator = operator(source);
    return switch (operator) {
      case EXISTS -> FieldConstraint.exists(field);
      case EQUAL, NOT_EQUAL -> new FieldConstraint(field, operator, anyLiteral(source));
      case AT_MOST, AT_LEAST, LESS, GREATER ->
          new FieldConstraint(
              field, operator, stringOrNumber(source, "a number or a quoted string"));
      case PREFIX, SUFFIX, CONTAINS -> new FieldConstraint(field, operator, string(source));
    };
  }

  private static String field(TextScanner source) {
    boolean quoted = source.at("\"");
    String field = quoted ? source.takeQuoted() : source.takeWhile(FilterGrammar::isBare);
    if (field.isEmpty() && !quoted) {
      throw source.expected("a field name or \"(\"");
    }
    Limit.NAME.check(field);
    return field;
  }

  private static ComparisonOperator operator(TextScanner source) {
    source.skipSpace();
    for (ComparisonOperator operator : ComparisonOperator.values()) {
      String symbol = operator.symbol();
      if (isBare(symbol.charAt(0))
          ? source.takeWord(symbol, FilterGrammar::isBare)
          : source.take(symbol)) {
        source.skipSpace();
        return operator;
      }
    }
    throw source.expected("an operator (= != < > <= >= prefix suffix contains exists)");
  }

  private static Scalar anyLiteral(TextScanner source) {
    if (source.takeWord("true", FilterGrammar::isBare)) {
      return new Scalar.Bool(true);
    }
    if (source.takeWord("false", FilterGrammar::isBare)) {
      return new Scalar.Bool(false);
    }
    return stringOrNumber(source, "a number, a quoted string, true or false");
  }

  private static Scalar string(TextScanner source) {
    if (!source.at("\"")) {
      throw source.expected("a quoted string");
    }
    return new Scalar.Str(UnicodeText.normalize(source.takeQuoted()));
  }

  private static Scalar stringOrNumber(TextScanner source, String expected) {
    if (source.at("\"")) {
      return string(source);
    }
    int start = source.position();
    String word = source.takeWhile(c -> isBare(c) || c == '+');
    if (!NUMBER.matcher(word).matches()) {
      throw source.expected(start, expected);
    }
    if (SHORT_INTEGER.matcher(word).matches() && new BigInteger(word).bitLength() < Long.SIZE) {
      return new Scalar.Int(Long.parseLong(word));
    }
    double nearest = Double.parseDouble(word);
    if (Double.isInfinite(nearest)) {
      throw source.expected(start, "a number within the range of a 64-bit float");
    }
    return Scalar.number(nearest);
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

package dev.earshot.model.match;

import static java.util.stream.Collectors.joining;

import dev.earshot.model.InputLimit;
import java.util.ArrayList;
import java.util.List;

/**
 * The recursive-descent parser and the printer that audiences and filters share. It handles
 * parentheses, and "and" binding more tightly than "or".
 */
abstract class ExpressionGrammar<T> {
  private final String language;
  private final String and;
  private final String or;

  ExpressionGrammar(String language, String and, String or) {
    this.language = language;
    this.and = and;
    this.or = or;
  }

  /** Takes the given "and" or "or" if it comes next. */
  abstract boolean takeConnective(TextScanner scanner, String connective);

  abstract T term(TextScanner scanner, int depth);

  abstract String printTerm(T term);

  final BooleanExpression<T> parse(String text) {
    InputLimit.EXPRESSION.check(text);
    TextScanner scanner = new TextScanner(language, text);
    scanner.skipSpace();
    if (scanner.atEnd()) {
      return BooleanExpression.all(List.of());
    }
    BooleanExpression<T> expression = alternatives(scanner, 0);
    if (!scanner.atEnd()) {
      throw scanner.expected(connectivesOr("the end"));
    }
    return expression;
  }

  private BooleanExpression<T> alternatives(TextScanner scanner, int depth) {
    List<BooleanExpression<T>> alternatives = new ArrayList<>();
    do {
      List<BooleanExpression<T>> conditions = new ArrayList<>();
      do {
        conditions.add(operand(scanner, depth));
        scanner.skipSpace();
      } while (takeConnective(scanner, and));
      alternatives.add(BooleanExpression.all(conditions));
    } while (takeConnective(scanner, or));
    return BooleanExpression.any(alternatives);
  }

  /** A term, or an expression in parentheses. */
  final BooleanExpression<T> operand(TextScanner scanner, int depth) {
    InputLimit.EXPRESSION_DEPTH.check(depth);
    scanner.skipSpace();
    if (!scanner.take("(")) {
      return new BooleanExpression.Term<>(term(scanner, depth));
    }
    BooleanExpression<T> inner = alternatives(scanner, depth + 1);
    if (!scanner.take(")")) {
      throw scanner.expected(connectivesOr("\")\""));
    }
    return inner;
  }

  private String connectivesOr(String other) {
    return UnicodeText.quote(and) + ", " + UnicodeText.quote(or) + " or " + other;
  }

  /** The printed form, or the original where printing would take it past the limit on length. */
  final String canonical(BooleanExpression<T> expression, String original) {
    String printed = print(expression);
    return UnicodeText.bytes(printed) <= InputLimit.EXPRESSION.max() ? printed : original;
  }

  final String print(BooleanExpression<T> expression) {
    if (expression instanceof BooleanExpression.Term<T> leaf) {
      return printTerm(leaf.term());
    }
    return expression.children().stream()
        .map(part -> part instanceof BooleanExpression.Any ? "(" + print(part) + ")" : print(part))
        .collect(joining(" " + (expression instanceof BooleanExpression.Any ? or : and) + " "));
  }
}

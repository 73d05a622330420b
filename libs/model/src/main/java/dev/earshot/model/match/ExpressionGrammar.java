package dev.earshot.model.match;

import static java.util.stream.Collectors.joining;

import dev.earshot.model.Limit;
import java.util.ArrayList;
import java.util.List;

/** Parses and prints what audiences and filters share: "and" within "or", and parentheses. */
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
  abstract boolean takeConnective(TextScanner source, String connective);

  abstract T term(TextScanner source, int depth);

  abstract String printTerm(T term);

  final BooleanExpression<T> parse(String text) {
    Limit.EXPRESSION.check(text);
    TextScanner source = new TextScanner(language, text);
    source.skipSpace();
    if (source.atEnd()) {
      return BooleanExpression.all(List.of());
    }
    BooleanExpression<T> expression = alternatives(source, 0);
    if (!source.atEnd()) {
      throw source.expected(connectivesOr("the end"));
    }
    return expression;
  }

  private BooleanExpression<T> alternatives(TextScanner source, int depth) {
    List<BooleanExpression<T>> alternatives = new ArrayList<>();
    do {
      List<BooleanExpression<T>> conditions = new ArrayList<>();
      do {
        conditions.add(operand(source, depth));
        source.skipSpace();
      } while (takeConnective(source, and));
      alternatives.add(BooleanExpression.all(conditions));
    } while (takeConnective(source, or));
    return BooleanExpression.any(alternatives);
  }

  /** A term, or an expression in parentheses. */
  final BooleanExpression<T> operand(TextScanner source, int depth) {
    Limit.EXPRESSION_DEPTH.check(depth);
    source.skipSpace();
    if (!source.take("(")) {
      return new BooleanExpression.Term<>(term(source, depth));
    }
    BooleanExpression<T> inner = alternatives(source, depth + 1);
    if (!source.take(")")) {
      throw source.expected(connectivesOr("\")\""));
    }
    return inner;
  }

  private String connectivesOr(String other) {
    return UnicodeText.quote(and) + ", " + UnicodeText.quote(or) + " or " + other;
  }

  /** The printed form, or the original where printing would take it past the limit on length. */
  final String canonical(BooleanExpression<T> expression, String original) {
    String printed = print(expression);
    return UnicodeText.bytes(printed) <= Limit.EXPRESSION.max() ? printed : original;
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

package dev.earshot.model.match;

/**
 * How a constraint compares a field with its literal. The parser tries them in this order, so
 * {@code <=} must come before {@code <}.
 */
enum ComparisonOperator {
  EQUAL("="),
  NOT_EQUAL("!="),
  AT_MOST("<="),
  AT_LEAST(">="),
  LESS("<"),
  GREATER(">"),
  PREFIX("prefix"),
  SUFFIX("suffix"),
  CONTAINS("contains"),
  EXISTS("exists");

  private final String symbol;

  ComparisonOperator(String symbol) {
    this.symbol = symbol;
  }

  String symbol() {
    return symbol;
  }
}

package dev.earshot.model.match;

/** How a constraint compares a field with its literal. A symbol comes before its own prefixes. */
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

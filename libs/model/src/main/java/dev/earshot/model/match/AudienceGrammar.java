package dev.earshot.model.match;

import dev.earshot.model.InputLimit;

/** Parses and prints audiences, whose terms are attributes and their negations. */
final class AudienceGrammar extends ExpressionGrammar<AudienceTerm> {
  static final AudienceGrammar INSTANCE = new AudienceGrammar();

  private AudienceGrammar() {
    super("audience", "&", "|");
  }

  @Override
  boolean takeConnective(TextScanner scanner, String connective) {
    boolean found = scanner.take(connective);
    if (found) {
      scanner.take(connective); // && and || mean the same as & and |.
    }
    return found;
  }

  @Override
  AudienceTerm term(TextScanner scanner, int depth) {
    if (scanner.take("!")) {
      return new AudienceTerm.Not(operand(scanner, depth + 1));
    }
    int start = scanner.position();
    String attribute =
        scanner.at("\"") ? scanner.takeQuoted() : scanner.takeWhile(AudienceGrammar::isBare);
    if (attribute.isEmpty()) {
      throw scanner.expected(start, "an attribute, \"!\" or \"(\"");
    }
    return new AudienceTerm.Has(UnicodeText.normalize(attribute, InputLimit.ATTRIBUTE));
  }

  @Override
  String printTerm(AudienceTerm term) {
    if (term instanceof AudienceTerm.Not not) {
      String operand = print(not.operand());
      return not.operand() instanceof BooleanExpression.Term ? "!" + operand : "!(" + operand + ")";
    }
    String attribute = ((AudienceTerm.Has) term).attribute();
    return attribute.codePoints().allMatch(c -> isBare(c) && !Character.isISOControl(c))
        ? attribute
        : UnicodeText.quote(attribute);
  }

  private static boolean isBare(int c) {
    return !UnicodeText.isSpace(c) && "&|!(),\"".indexOf(c) < 0;
  }
}

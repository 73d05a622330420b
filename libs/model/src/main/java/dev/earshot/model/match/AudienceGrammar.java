package dev.earshot.model.match;

import dev.earshot.model.Limit;

/** Attributes and their negations. */
final class AudienceGrammar extends ExpressionGrammar<AudienceTerm> {
  static final AudienceGrammar INSTANCE = new AudienceGrammar();

  private AudienceGrammar() {
    super("audience", "&", "|");
  }

  @Override
  boolean takeConnective(TextScanner source, String connective) {
    boolean found = source.take(connective);
    if (found) {
      source.take(connective); // Doubled, it means the same.
    }
    return found;
  }

  @Override
  AudienceTerm term(TextScanner source, int depth) {
    if (source.take("!")) {
      return new AudienceTerm.Not(operand(source, depth + 1));
    }
    int start = source.position();
    String attribute =
        source.at("\"") ? source.takeQuoted() : source.takeWhile(AudienceGrammar::isBare);
    if (attribute.isEmpty()) {
      throw source.expected(start, "an attribute, \"!\" or \"(\"");
    }
    return new AudienceTerm.Has(UnicodeText.normalize(attribute, Limit.ATTRIBUTE));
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

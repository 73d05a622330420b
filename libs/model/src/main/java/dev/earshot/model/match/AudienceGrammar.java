package dev.earshot.model.match;

import dev.earshot.model.Limit;

/** Attributes and their negations. */
final class AudienceGrammar extends Grammar<AudienceTerm> {
  static final AudienceGrammar INSTANCE = new AudienceGrammar();

  private AudienceGrammar() {
    super("audience", "&", "|");
  }

  @Override
  boolean takeConnective(Source source, String connective) {
    boolean found = source.take(connective);
    if (found) {
      source.take(connective); // Doubled, it means the same.
    }
    return found;
  }

  @Override
  AudienceTerm term(Source source, int depth) {
    if (source.take("!")) {
      return new AudienceTerm.Not(operand(source, depth + 1));
    }
    int start = source.position();
    String attribute =
        source.at("\"") ? source.takeQuoted() : source.takeWhile(AudienceGrammar::isBare);
    if (attribute.isEmpty()) {
      throw source.expected(start, "an attribute, \"!\" or \"(\"");
    }
    return new AudienceTerm.Has(Text.normalize(attribute, Limit.ATTRIBUTE));
  }

  @Override
  String printTerm(AudienceTerm term) {
    if (term instanceof AudienceTerm.Not not) {
      String operand = print(not.operand());
      return not.operand() instanceof Expression.Term ? "!" + operand : "!(" + operand + ")";
    }
    String attribute = ((AudienceTerm.Has) term).attribute();
    return attribute.codePoints().allMatch(c -> isBare(c) && !Character.isISOControl(c))
        ? attribute
        : Text.quote(attribute);
  }

  private static boolean isBare(int c) {
    return !Text.isSpace(c) && "&|!(),\"".indexOf(c) < 0;
  }
}

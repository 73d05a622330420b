package dev.earshot.model.match;

/** One operand of an audience: an attribute, or a negation. */
sealed interface AudienceTerm {
  boolean selects(Attributes attributes);

  record Has(String attribute) implements AudienceTerm {
    @Override
    public boolean selects(Attributes attributes) {
      return attributes.containsNormalized(attribute);
    }
  }

  record Not(BooleanExpression<AudienceTerm> operand) implements AudienceTerm {
    @Override
    public boolean selects(Attributes attributes) {
      return !operand.holds(attributes, AudienceTerm::selects);
    }
  }
}

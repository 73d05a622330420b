package dev.earshot.model.match;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Who a message or a query is for, such as {@code gpu & region=eu & !canary}. */
public final class Audience {
  private static final Audience EVERYONE = new Audience("");

  private final BooleanExpression<AudienceTerm> expression;
  private final String text;

  private Audience(String text) {
    this.expression = AudienceGrammar.INSTANCE.parse(text);
    this.text = AudienceGrammar.INSTANCE.canonical(expression, text);
  }

  /** Blank text selects everyone. */
  public static Audience parse(String text) {
    return text.isEmpty() ? EVERYONE : new Audience(text);
  }

  public boolean selects(Attributes attributes) {
    return expression.holds(attributes, AudienceTerm::selects);
  }

  /**
   * Whether it may select some member of a group. It never says false wrongly. Attributes must be
   * in NFC.
   *
   * @param some whether any of them may have an attribute
   * @param all whether each of them surely has it
   */
  public boolean maySelect(Predicate<String> some, Predicate<String> all) {
    return bound(expression, some, all);
  }

  /** Under a negation the two tests swap: some member may lack an attribute unless all have it. */
  private static boolean bound(
      BooleanExpression<AudienceTerm> expression,
      Predicate<String> has,
      Predicate<String> opposite) {
    return expression.holds(
        has,
        (term, test) ->
            term instanceof AudienceTerm.Not not
                ? !bound(not.operand(), opposite, test)
                : test.test(((AudienceTerm.Has) term).attribute()));
  }

  BooleanExpression<AudienceTerm> expression() {
    return expression;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Audience audience && text.equals(audience.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  /** With uniform spacing and no needless parentheses or quotes. Parses to an equal audience. */
  @Override
  public String toString() {
    return text;
  }
}

package dev.earshot.overlay.match;

import org.jspecify.annotations.Nullable;

/** Who a message or a query is for, such as {@code gpu & region=eu & !canary}. */
public final class Audience {
  private static final Audience EVERYONE = new Audience("");

  private final Expression<AudienceTerm> expression;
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

  Expression<AudienceTerm> expression() {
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

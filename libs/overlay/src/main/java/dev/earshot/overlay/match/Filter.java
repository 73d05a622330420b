package dev.earshot.overlay.match;

import dev.earshot.v1.Value;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A condition on fields: what a subscription or a query wants, or what an advertiser holds. */
public final class Filter {
  private static final Filter ANYTHING = new Filter("");

  private final Expression<Constraint> expression;
  private final String text;

  /** Made on first use. It is immutable, so threads that race to make it do no harm. */
  private @Nullable Region region;

  private Filter(String text) {
    this.expression = FilterGrammar.INSTANCE.parse(text);
    this.text = FilterGrammar.INSTANCE.canonical(expression, text);
  }

  /** Blank text accepts anything. */
  public static Filter parse(String text) {
    return text.isEmpty() ? ANYTHING : new Filter(text);
  }

  /** A short advertisement that accepts every one of the records, which are read once. */
  public static Filter describing(Iterable<Map<String, Value>> records) {
    return parse(Description.of(records));
  }

  public boolean accepts(Map<String, Value> fields) {
    return expression.holds(fields, Constraint::accepts);
  }

  /**
   * False only if no record satisfies both, going by the fields that both name. Allocates nothing
   * once each filter has been compared before.
   */
  public boolean intersects(Filter other) {
    return region().intersects(other.region());
  }

  /** True only if this accepts every record that the other accepts. */
  public boolean covers(Filter other) {
    return equals(other) || region().covers(other.region());
  }

  Region region() {
    Region prepared = region;
    if (prepared == null) {
      prepared = Region.of(expression);
      region = prepared;
    }
    return prepared;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Filter filter && text.equals(filter.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  /** With uniform spacing and no needless parentheses or quotes. Parses to an equal filter. */
  @Override
  public String toString() {
    return text;
  }
}

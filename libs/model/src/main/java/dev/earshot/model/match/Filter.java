package dev.earshot.model.match;

import dev.earshot.v1.Value;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A condition on fields: what a subscription or a query wants, or what an advertiser holds. */
public final class Filter {
  private static final Filter ANYTHING = new Filter("");
  private static final String OR = " or ";

  private final BooleanExpression<FieldConstraint> expression;
  private final String text;

  /** Made on first use. It is immutable, so threads that race to make it do no harm. */
  private @Nullable NormalizedFilter normalized;

  /** The weight of the normalized form, also computed on first use. 0 until then. */
  private int weight;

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
    return parse(AdvertisementFilterBuilder.of(records));
  }

  /**
   * A filter that accepts whatever one of these does: their alternatives if those fit in so many
   * bytes, and otherwise bounds on the fields that all of them constrain. There must be one.
   */
  public static Filter spanning(Collection<Filter> filters, int maxBytes) {
    List<Filter> distinct = filters.stream().distinct().toList();
    if (distinct.contains(ANYTHING)) {
      return ANYTHING;
    }
    if (distinct.stream().mapToLong(it -> UnicodeText.bytes(it.text) + OR.length()).sum()
        <= maxBytes) {
      return parse(String.join(OR, distinct.stream().map(Filter::toString).toList()));
    }
    return parse(
        FilterMerger.of(
            distinct.stream().flatMap(it -> it.normalized().conjunctions().stream()).toList(),
            maxBytes));
  }

  public boolean accepts(Map<String, Value> fields) {
    return expression.holds(fields, FieldConstraint::accepts);
  }

  /**
   * False only if no record satisfies both, going by the fields that both name. Allocates nothing
   * once each filter has been compared before.
   */
  public boolean intersects(Filter other) {
    return normalized().intersects(other.normalized());
  }

  /** True only if this accepts every record that the other accepts. */
  public boolean covers(Filter other) {
    return equals(other) || normalized().covers(other.normalized());
  }

  /**
   * True only if this filter can replace the other in routing: it covers the other, and intersects
   * each filter that the other does. Covering alone is not enough. A contradictory filter accepts
   * no record, yet {@link #intersects} a query on other fields.
   */
  public boolean standsFor(Filter other) {
    return equals(other) || normalized().standsFor(other.normalized());
  }

  /** About how many steps it takes at most to compare the two, in any of the ways above. */
  public long stepsToCompare(Filter other) {
    return (long) weight() * other.normalized().conjunctions().size()
        + (long) other.weight() * normalized().conjunctions().size();
  }

  private int weight() {
    if (weight == 0) {
      weight = Math.max(1, normalized().weight());
    }
    return weight;
  }

  NormalizedFilter normalized() {
    NormalizedFilter prepared = normalized;
    if (prepared == null) {
      prepared = NormalizedFilter.of(expression);
      normalized = prepared;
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

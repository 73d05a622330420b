package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.List;

/**
 * A filter in disjunctive normal form, which makes filters comparable: a few conjunctions that
 * together match every record that it accepts. Where the exact form would be too large,
 * conjunctions are merged and widened, so it may match more.
 */
record NormalizedFilter(List<Conjunction> conjunctions) {
  static final int MAX_CONJUNCTIONS = 32;

  /** Each conjunction repeats the shared constraints, so their size needs a bound as well. */
  static final int MAX_WEIGHT = 4_096;

  private static final BooleanExpression.Algebra<FieldConstraint, NormalizedFilter> ALGEBRA =
      new BooleanExpression.Algebra<>(
          new NormalizedFilter(List.of(new Conjunction(List.of(), true))),
          constraint -> new NormalizedFilter(List.of(Conjunction.of(constraint))),
          NormalizedFilter::and,
          NormalizedFilter::or);

  static NormalizedFilter of(BooleanExpression<FieldConstraint> expression) {
    return expression.evaluate(ALGEBRA);
  }

  private NormalizedFilter and(NormalizedFilter other) {
    int count = conjunctions.size() * other.conjunctions.size();
    int weight = weight() * other.conjunctions.size() + other.weight() * conjunctions.size();
    if (count > MAX_CONJUNCTIONS || (count > 1 && weight > MAX_WEIGHT)) {
      return conjunctions.size() > other.conjunctions.size()
          ? widened().and(other)
          : and(other.widened());
    }
    return new NormalizedFilter(
        conjunctions.stream().flatMap(mine -> other.conjunctions.stream().map(mine::and)).toList());
  }

  private NormalizedFilter or(NormalizedFilter other) {
    List<Conjunction> all = new ArrayList<>(conjunctions);
    other.conjunctions.forEach(conjunction -> addOrJoin(all, conjunction));
    NormalizedFilter union = new NormalizedFilter(List.copyOf(all));
    return all.size() > MAX_CONJUNCTIONS ? union.widened() : union;
  }

  private static void addOrJoin(List<Conjunction> conjunctions, Conjunction conjunction) {
    for (int i = 0; i < conjunctions.size(); i++) {
      if (conjunctions.get(i).joins(conjunction)) {
        conjunctions.set(i, conjunctions.get(i).span(conjunction));
        return;
      }
    }
    conjunctions.add(conjunction);
  }

  /** The number of intervals and fragments, each of which is a step in a comparison. */
  int weight() {
    return conjunctions.stream()
        .flatMap(conjunction -> conjunction.fields().stream())
        .mapToInt(
            entry ->
                Math.max(1, entry.values().intervals().size() + entry.values().fragments().size()))
        .sum();
  }

  private NormalizedFilter widened() {
    return new NormalizedFilter(
        List.of(conjunctions.stream().reduce(Conjunction::span).orElseThrow()));
  }

  boolean intersects(NormalizedFilter other) {
    for (int i = 0; i < conjunctions.size(); i++) {
      for (int j = 0; j < other.conjunctions.size(); j++) {
        if (conjunctions.get(i).intersects(other.conjunctions.get(j))) {
          return true;
        }
      }
    }
    return false;
  }

  boolean covers(NormalizedFilter other) {
    return other.conjunctions.stream()
        .allMatch(
            theirs ->
                theirs.isEmpty() || conjunctions.stream().anyMatch(mine -> mine.covers(theirs)));
  }

  boolean standsFor(NormalizedFilter other) {
    return other.conjunctions.stream()
        .allMatch(theirs -> conjunctions.stream().anyMatch(mine -> mine.covers(theirs)));
  }
}

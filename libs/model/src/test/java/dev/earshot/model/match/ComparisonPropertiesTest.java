package dev.earshot.model.match;

import static dev.earshot.model.match.Generators.RECORDS;
import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.statistics.Statistics;

class ComparisonPropertiesTest {
  @Property(seed = "5", tries = 2_000)
  void intersectsNeverSaysNoWhereARecordSatisfiesBoth(
      @ForAll("filters") Filter a, @ForAll("filters") Filter b) {
    boolean intersects = a.intersects(b);
    assertThat(b.intersects(a)).isEqualTo(intersects);
    if (!intersects) {
      assertThat(RECORDS.stream().filter(a::accepts).filter(b::accepts)).isEmpty();
    }
    requireOften(!intersects, 10);
  }

  @Property(seed = "6", tries = 2_000)
  void coversNeverSaysYesWrongly(@ForAll("filters") Filter a, @ForAll("filters") Filter b) {
    boolean covers = a.covers(b);
    if (covers) {
      assertThat(RECORDS.stream().filter(b::accepts).filter(fields -> !a.accepts(fields)))
          .isEmpty();
    }
    requireOften(covers && !a.equals(b) && RECORDS.stream().anyMatch(b::accepts), 3);
  }

  @Property(seed = "7", tries = 200)
  void wideningKeepsBothSafe(@ForAll("large") Filter large, @ForAll("filters") Filter other) {
    boolean intersects = large.intersects(other);
    boolean covers = large.covers(other);
    boolean covered = other.covers(large);
    for (var fields : RECORDS) {
      boolean inLarge = large.accepts(fields);
      boolean inOther = other.accepts(fields);
      boolean wrong = inLarge ? (inOther ? !intersects : covered) : (inOther && covers);
      assertThat(wrong).as("misjudged %s", fields).isFalse();
    }
    requireOften(
        large.normalized().conjunctions().stream().anyMatch(conjunction -> !conjunction.exact()),
        25);
  }

  /** Fails the property if too few of its tries put it to the test. */
  private static void requireOften(boolean telling, double percent) {
    Statistics.collect(telling);
    Statistics.coverage(tries -> tries.check(true).percentage(share -> share >= percent));
  }

  @Provide
  Arbitrary<Filter> filters() {
    return Generators.filters().map(Filter::parse);
  }

  @Provide
  Arbitrary<Filter> large() {
    Arbitrary<String> alternatives =
        Generators.filters().list().ofSize(4).map(parts -> "(" + String.join(" or ", parts) + ")");
    return Arbitraries.of(" and ", " and ", " or ")
        .flatMap(
            joint ->
                alternatives
                    .list()
                    .ofSize(5)
                    .map(parts -> Filter.parse(String.join(joint, parts))));
  }
}

package dev.earshot.model.match;

import static dev.earshot.model.match.Generators.RECORDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

/** One filter or pattern in place of several. */
class SpanningTest {
  private static final List<Topic> TOPICS =
      List.of("", "a", "b", "c", "a.a", "a.b", "a.c", "c.b", "a.b.a", "a.c.c", "b.b.b", "a.b.a.c")
          .stream()
          .map(Topic::parse)
          .toList();

  @Test
  void filtersThatDoNotFitAreBounded() {
    List<Filter> filters =
        IntStream.range(10, 20)
            .mapToObj(i -> "n = %d and kind = \"k%d\" and f%d exists".formatted(i, i % 2, i))
            .map(Filter::parse)
            .toList();

    assertThat(Filter.spanning(filters.subList(0, 2), 100))
        .hasToString(filters.get(0) + " or " + filters.get(1));
    assertThat(Filter.spanning(filters, 100))
        .hasToString("n >= 10 and n <= 19 and (kind = \"k0\" or kind = \"k1\")");
    assertThat(Filter.spanning(filters, 10)).hasToString("");
  }

  @Test
  void aContradictionIsCoveredButNotStoodFor() {
    Filter contradiction = Filter.parse("x > 1 and x < 0");

    assertThat(Filter.parse("y = 1").covers(contradiction)).isTrue();
    assertThat(Filter.parse("y = 1").standsFor(contradiction)).isFalse();
  }

  @Property(seed = "8", tries = 500)
  void aSpanningFilterFitsAndAcceptsWhatAnyDoes(
      @ForAll("filters") Filter a, @ForAll("filters") Filter b) {
    for (int bytes : List.of(24, 60, 1_000)) {
      Filter span = Filter.spanning(List.of(a, b), bytes);

      assertThat(UnicodeText.bytes(span.toString())).isLessThanOrEqualTo(bytes);
      assertThat(
              RECORDS.stream().filter(it -> (a.accepts(it) || b.accepts(it)) && !span.accepts(it)))
          .isEmpty();
    }
  }

  @Property(seed = "9", tries = 1_000)
  void aFilterMeetsEachQueryThatOneItStandsForMeets(
      @ForAll("filters") Filter a, @ForAll("filters") Filter b, @ForAll("filters") Filter query) {
    for (Filter other : List.of(b, Filter.parse("(" + a + ") and (" + b + ")"))) {
      assertThat(a.standsFor(other) && other.intersects(query) && !a.intersects(query)).isFalse();
    }
  }

  @Property(seed = "10", tries = 500)
  void patternsCoverAndSpanByTheirTopics(
      @ForAll("patterns") TopicPattern a, @ForAll("patterns") TopicPattern b) {
    TopicPattern span = a.span(b);

    assertThat(span.covers(a) && span.covers(b)).isTrue();
    assertThat(a.covers(b)).isEqualTo(span.equals(a));
    assertThat(TOPICS.stream().filter(it -> (a.covers(it) || b.covers(it)) && !span.covers(it)))
        .isEmpty();
  }

  @Provide
  Arbitrary<Filter> filters() {
    return Generators.filters().map(Filter::parse);
  }

  @Provide
  Arbitrary<TopicPattern> patterns() {
    return Generators.topics("a", "b", "*")
        .flatMap(text -> Arbitraries.of(true, false).map(exact -> TopicPattern.parse(text, exact)));
  }
}

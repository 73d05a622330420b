package dev.earshot.model.match;

import static dev.earshot.model.match.Generators.awkwardText;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class SyntaxPropertiesTest {
  @Property(seed = "1", tries = 300)
  void topicsRoundTrip(@ForAll("topics") String text, @ForAll boolean exact) {
    TopicPattern pattern = TopicPattern.parse(text, exact);
    assertThat(TopicPattern.parse(pattern.toString(), exact).segments())
        .isEqualTo(pattern.segments());
    Topic topic = Topic.parse(text.replace('*', 'x'));
    assertThat(Topic.parse(topic.toString()).segments()).isEqualTo(topic.segments());
    assertThat(pattern.covers(topic)).isTrue();
  }

  @Property(seed = "2", tries = 500)
  void audiencesRoundTrip(@ForAll("audiences") String text) {
    assertRoundTrip(AudienceGrammar.INSTANCE, text);
  }

  @Property(seed = "3", tries = 500)
  void filtersRoundTrip(@ForAll("filters") String text) {
    assertRoundTrip(FilterGrammar.INSTANCE, text);
  }

  private static <T> void assertRoundTrip(ExpressionGrammar<T> grammar, String text) {
    BooleanExpression<T> parsed = grammar.parse(text);
    assertThat(grammar.parse(grammar.canonical(parsed, text))).isEqualTo(parsed);
  }

  @Property(seed = "4", tries = 2_000)
  void anyTextParsesOrIsRefusedWithItsColumn(@ForAll("noise") String text) {
    assertParsesOrRefuses(Topic::parse, text);
    assertParsesOrRefuses(pattern -> TopicPattern.parse(pattern, true), text);
    assertParsesOrRefuses(Audience::parse, text);
    assertParsesOrRefuses(Filter::parse, text);
  }

  private static void assertParsesOrRefuses(Function<String, Object> parser, String text) {
    Object parsed;
    try {
      parsed = parser.apply(text);
    } catch (Refusal refusal) {
      assertThat(refusal.reason()).containsPattern("at column \\d+: expected |past the limit");
      return;
    }
    assertThat(parser.apply(parsed.toString())).isEqualTo(parsed);
  }

  @Provide
  Arbitrary<String> topics() {
    return Generators.topics("a", "*", " b ", "\u0301", Fixtures.DECOMPOSED, "😀").map("."::concat);
  }

  @Provide
  Arbitrary<String> audiences() {
    return Generators.audiences(
        awkwardText().filter(text -> !text.isEmpty()).map(UnicodeText::quote));
  }

  @Provide
  Arbitrary<String> filters() {
    Arbitrary<String> quoted = awkwardText().map(UnicodeText::quote);
    Arbitrary<String> literals =
        Arbitraries.oneOf(
            quoted,
            Arbitraries.longs().map(String::valueOf),
            Arbitraries.longs()
                .map(Double::longBitsToDouble)
                .filter(Double::isFinite)
                .map(String::valueOf));
    Arbitrary<String> terms =
        Combinators.combine(quoted, literals).as((field, literal) -> field + "<=" + literal);
    return Arbitraries.oneOf(
        Generators.filters(), Generators.expressions(terms, Arbitraries.just(""), " and ", " or "));
  }

  /** Random text, and valid expressions with a piece replaced, which get further into a parser. */
  @Provide
  Arbitrary<String> noise() {
    Arbitrary<String> damaged =
        Combinators.combine(
                Arbitraries.oneOf(audiences(), filters()),
                Arbitraries.integers().between(0, 999),
                awkwardText())
            .as(
                (text, place, piece) -> {
                  int at = place % text.length();
                  return text.substring(0, at) + piece + text.substring(at + 1);
                });
    return Arbitraries.oneOf(awkwardText(), Arbitraries.strings().ofMaxLength(20), damaged);
  }
}

package dev.earshot.model.match;

import static dev.earshot.model.match.Fixtures.attributes;
import static dev.earshot.model.match.Fixtures.fields;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;

class SubscriptionIndexTest {
  private static final int MANY = 5_000;
  private static final Probe ANY_MESSAGE = new Probe("", "", fields());

  private record Probe(Topic topic, Audience audience, Map<String, Value> fields) {
    Probe(String topic, String audience, Map<String, Value> fields) {
      this(Topic.parse(topic), Audience.parse(audience), fields);
    }

    <T> List<T> matches(SubscriptionIndex<T> index) {
      List<T> matches = new ArrayList<>();
      index.forEachMatch(topic, audience, fields, matches::add);
      return matches;
    }
  }

  @Property(seed = "9", tries = 60, shrinking = ShrinkingMode.OFF)
  void agreesWithAScanAndLeavesNothingBehind(
      @ForAll("selectors") List<MessageSelector> selectors,
      @ForAll("probes") List<Probe> probes,
      @ForAll long seed) {
    Random random = new Random(seed);
    int keys = 1 + random.nextInt(selectors.size());
    SubscriptionIndex<Integer> index = new SubscriptionIndex<>();
    Map<Integer, MessageSelector> model = new HashMap<>();
    for (int step = 0; step < 3 * keys; step++) {
      int key = random.nextInt(keys);
      if (random.nextInt(4) == 0) {
        index.remove(key);
        model.remove(key);
      } else {
        MessageSelector selector = selectors.get(random.nextInt(selectors.size()));
        index.put(key, selector);
        model.put(key, selector);
      }
      Probe probe = probes.get(step % probes.size());
      assertThat(probe.matches(index).stream().sorted().toList())
          .isEqualTo(
              model.keySet().stream()
                  .filter(
                      each -> model.get(each).selects(probe.topic, probe.audience, probe.fields))
                  .sorted()
                  .toList());
    }
    assertThat(index.size()).isEqualTo(model.size());
    model.keySet().forEach(index::remove);
    assertThat(index.isBare()).isTrue();
  }

  @Provide
  Arbitrary<List<MessageSelector>> selectors() {
    return Combinators.combine(
            Arbitraries.oneOf(Arbitraries.just(""), Generators.topics("a", "b", "*")),
            Arbitraries.of(false, false, true),
            Arbitraries.of("p", "q", "r").list().ofMaxSize(3),
            Generators.filters())
        .as(
            (topic, exact, held, filter) ->
                new MessageSelector(
                    TopicPattern.parse(topic, exact), Attributes.of(held), Filter.parse(filter)))
        .list()
        .ofSize(200);
  }

  @Provide
  Arbitrary<List<Probe>> probes() {
    return Combinators.combine(
            Generators.topics("a", "b"),
            Arbitraries.oneOf(
                Arbitraries.just(""), Generators.audiences(Arbitraries.of("p", "q", "r", "s"))),
            Arbitraries.of(Generators.RECORDS))
        .as((topic, audience, fields) -> new Probe(topic, audience, fields))
        .list()
        .ofSize(50);
  }

  @Example
  void narrowsByTopic() {
    assertFindsOnly77(
        i -> selector("orders.*." + i, ""), new Probe("orders.eu.77.paid", "", fields()));
  }

  @Example
  void narrowsByAudience() {
    assertFindsOnly77(
        i -> selector("", "n > " + -i, "row" + i / 100, "column" + i % 100),
        new Probe("", "row0 & column77", fields("n", 1)));
    assertFindsOnly77(
        i -> selector("", "", i == 77 ? "canary" : "stable"), new Probe("", "!stable", fields()));
  }

  @Example
  void narrowsByValue() {
    assertFilterFindsOnly77(
        i -> "a = " + i / 100 + " and b = " + i % 100, fields("a", 0, "b", 77.0));
    assertFilterFindsOnly77(i -> "a = " + i + " or b = " + i, fields("a", 77, "b", 77));
    assertFilterFindsOnly77(i -> "f" + i + " exists", fields("f77", true));
  }

  @Example
  void narrowsByRange() {
    assertFilterFindsOnly77(
        i -> "kind = \"tick\" and n >= " + i + " and n < " + (i + 1),
        fields("kind", "tick", "n", 77.5));
    assertFilterFindsOnly77(i -> "n > " + (i == 77 ? 0 : 10 + i), fields("n", 5));
  }

  @Example
  void narrowsByPartOfAString() {
    assertFilterFindsOnly77(i -> "s prefix \"" + i + "/\"", fields("s", "77/x"));
    assertFilterFindsOnly77(
        i -> "s suffix \"/" + i + "\" or s contains \"<" + i + ">\"", fields("s", "<77><77>"));
  }

  private static void assertFilterFindsOnly77(
      IntFunction<String> filter, Map<String, Value> fields) {
    assertFindsOnly77(i -> selector("t", filter.apply(i)), new Probe("t", "", fields));
  }

  /** Counts the subscriptions that are checked, which unlike time is the same on every run. */
  private static void assertFindsOnly77(IntFunction<MessageSelector> selector, Probe probe) {
    SubscriptionIndex<Integer> index = new SubscriptionIndex<>();
    IntStream.range(0, MANY).forEach(i -> index.put(i, selector.apply(i)));
    assertThat(probe.matches(index)).containsExactly(77);
    assertThat(index.candidates(probe.topic, probe.audience, probe.fields)).hasSizeLessThan(25);
    IntStream.range(0, MANY).forEach(index::remove);
    assertThat(index.isBare()).isTrue();
  }

  @Example
  void ordersMatchesByThePutsAndNotByTheKeys() {
    SubscriptionIndex<Object> index = new SubscriptionIndex<>();
    List<Object> keys = IntStream.range(0, 100).mapToObj(i -> new Object()).toList();
    keys.forEach(key -> index.put(key, selector("", "")));
    assertThat(ANY_MESSAGE.matches(index)).isEqualTo(keys);
  }

  @Example
  void letsTheActionChangeTheIndex() {
    SubscriptionIndex<String> index = new SubscriptionIndex<>();
    List.of("a", "b", "c").forEach(key -> index.put(key, selector("", "")));
    List<String> visited = new ArrayList<>();
    index.forEachMatch(
        ANY_MESSAGE.topic,
        ANY_MESSAGE.audience,
        ANY_MESSAGE.fields,
        key -> {
          visited.add(key);
          index.remove("b");
          index.put("d", selector("", ""));
        });
    assertThat(visited).containsExactly("a", "c");
  }

  private static MessageSelector selector(String topic, String filter, String... held) {
    return new MessageSelector(
        TopicPattern.parse(topic, false), attributes(held), Filter.parse(filter));
  }
}

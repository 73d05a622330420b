package dev.earshot.model.match;

import static dev.earshot.model.match.Fixtures.fields;

import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;

/** Draws from few names and values, so that two draws often bear on each other. */
final class Generators {
  private static final List<Object> VALUES =
      List.of(
          true,
          false,
          -1,
          0,
          -0.0,
          0.5,
          1,
          1.0,
          1.5,
          2,
          3,
          Long.MAX_VALUE,
          0x1p63,
          "",
          "\0",
          "a",
          "a\0",
          "aa",
          "ab",
          "aba",
          "abb",
          "b",
          "ba",
          "bab",
          "c",
          "\uffff",
          "😀",
          "a😀");

  /** Every record over the fields x and y, each of which may also be missing. */
  static final List<Map<String, Value>> RECORDS = allRecords();

  private Generators() {}

  private static List<Map<String, Value>> allRecords() {
    List<Map<String, Value>> records = new ArrayList<>(List.of(fields()));
    for (Object x : VALUES) {
      records.add(fields("x", x));
      records.add(fields("y", x));
      VALUES.forEach(y -> records.add(fields("x", x, "y", y)));
    }
    return List.copyOf(records);
  }

  static Arbitrary<String> filters() {
    Arbitrary<String> strings =
        Arbitraries.of("", "a", "a\0", "ab", "b", "ba", "\uffff", "😀").map(UnicodeText::quote);
    Arbitrary<String> numbers = Arbitraries.of("-0", "1", "1.0", "1.5", "2", "9223372036854775807");
    Arbitrary<String> comparisons = Arbitraries.of("= ", "!= ", "< ", "<= ", "> ", ">= ");
    Arbitrary<String> tests =
        Arbitraries.oneOf(
            concat(comparisons, numbers),
            concat(comparisons, strings),
            concat(Arbitraries.of("prefix ", "suffix ", "contains "), strings),
            Arbitraries.of("exists", "= true", "!= true", "= false"));
    return expressions(
        concat(Arbitraries.of("x ", "y "), tests), Arbitraries.just(""), " and ", " or ");
  }

  static Arbitrary<String> audiences(Arbitrary<String> attributes) {
    Arbitrary<String> negations = Arbitraries.of("", "", "", "!", "!!");
    return expressions(concat(negations, attributes), negations, "&", " || ");
  }

  static Arbitrary<String> expressions(
      Arbitrary<String> terms, Arbitrary<String> beforeGroup, String and, String or) {
    return Arbitraries.recursive(
        () -> terms,
        inner ->
            Combinators.combine(
                    beforeGroup, Arbitraries.of(and, or), inner.list().ofMinSize(1).ofMaxSize(3))
                .as((before, joint, parts) -> before + "(" + String.join(joint, parts) + ")"),
        0,
        3);
  }

  static Arbitrary<String> topics(String... segments) {
    return Arbitraries.of(segments).list().ofMaxSize(3).map(parts -> String.join(".", parts));
  }

  /** Short text that is full of what the parsers treat specially. */
  static Arbitrary<String> awkwardText() {
    return Arbitraries.of(
            "a", "b", "e", "1", "0", "-", "+", ".", "*", " ", "\n", "\0", "\u00a0", "\u0301", "😀",
            "&", "|", "!", "(", ")", ",", "\"", "\\", "\\u", "d800", "=", "<", "and", "or",
            "exists", "true")
        .list()
        .ofMaxSize(6)
        .map(parts -> String.join("", parts));
  }

  /** Records that mostly, but not always, have the same fields. */
  static Arbitrary<List<Map<String, Value>>> tables() {
    Arbitrary<Object> strings =
        Combinators.combine(
                Arbitraries.of("", "id-", "😀".repeat(31) + "-", "e" + "\u0301".repeat(29)),
                awkwardText())
            .as((prefix, rest) -> prefix + rest);
    Arbitrary<Object> numbers =
        Arbitraries.oneOf(Arbitraries.longs().map(n -> n), Arbitraries.doubles().map(n -> n));
    Arbitrary<Object> anything =
        Arbitraries.oneOf(
            strings,
            numbers,
            Arbitraries.of(VALUES),
            Arbitraries.of(Double.NaN, Fixtures.LONE_SURROGATE));
    Arbitrary<Map<String, Value>> records =
        Combinators.combine(
                strings, numbers, anything, Arbitraries.maps(awkwardText(), anything).ofMaxSize(2))
            .as(
                (string, number, mixed, extra) -> {
                  Map<String, Value> row =
                      new HashMap<>(fields("s", string, "n", number, "or", mixed));
                  extra.forEach((name, plain) -> row.put(name, Fixtures.value(plain)));
                  return row;
                });
    return records.list().ofMaxSize(20);
  }

  static Arbitrary<String> concat(Arbitrary<String> first, Arbitrary<String> second) {
    return Combinators.combine(first, second).as(String::concat);
  }
}

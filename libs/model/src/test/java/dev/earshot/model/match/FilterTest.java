package dev.earshot.model.match;

import static dev.earshot.model.match.Fixtures.COMPOSED;
import static dev.earshot.model.match.Fixtures.DECOMPOSED;
import static dev.earshot.model.match.Fixtures.assertInvalid;
import static dev.earshot.model.match.Fixtures.assertTooLarge;
import static dev.earshot.model.match.Fixtures.fields;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.v1.Value;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FilterTest {
  private static final Map<String, Value> SONG =
      fields(
          "artist",
          "Flatt and Scruggs",
          "bitrate",
          256,
          "gain",
          -0.0,
          "mp3",
          true,
          "and",
          1,
          "my field",
          "😀",
          "नाम.x-1",
          "a\n");

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          ' ';                                          true
          artist contains "Scruggs" and bitrate >= 256; true
          artist contains "scruggs";                    false
          artist prefix "Flatt" and artist suffix "gs"; true
          artist prefix "Scruggs" or artist suffix "F"; false
          artist > "Flatt" and artist < "a";            true
          bitrate=2.56e2 and bitrate<=256.0;            true
          bitrate < 256 or bitrate > 256;               false
          gain = 0 and gain >= -0 and gain = 1e-999;    true
          mp3 = true and mp3 != false and mp3 exists;   true
          mp3 = true or gain = 1 and gain = 2;          true
          (mp3 = true or gain = 1) and gain = 2;        false
          year != 1 or year exists or year < 1;         false
          bitrate != "256" or mp3 != 1 or artist != 1;  false
          bitrate prefix "2" or bitrate = "256";        false
          and = 1 and and exists or or = 1;             true
          "my field" > "\\uffff";                       true
          "my field" = "\\ud83d\\ude00";                true
          नाम.x-1 = "a\\n";                              true
          """)
  void accepts(String filter, boolean accepted) {
    assertThat(Filter.parse(filter).accepts(SONG)).isEqualTo(accepted);
  }

  @Test
  void comparesIntegersAndDecimalsExactly() {
    List<Object> numbers =
        List.of(
            -1e300,
            Math.nextDown(-0x1p63),
            -0x1p63,
            Long.MIN_VALUE,
            Long.MIN_VALUE + 1,
            -1.5,
            -1,
            -0.5,
            -0.0,
            0,
            Double.MIN_VALUE,
            1,
            1.5,
            0x1p53,
            (1L << 53) + 1,
            0x1p53 + 2,
            Long.MAX_VALUE - 1,
            Long.MAX_VALUE,
            0x1p63,
            1e300);
    for (Object field : numbers) {
      for (Object literal : numbers) {
        int order = exactly(field).compareTo(exactly(literal));
        assertThat(List.of("<", "=", ">"))
            .filteredOn(
                operator -> Filter.parse("x" + operator + literal).accepts(fields("x", field)))
            .as("%s against %s", field, literal)
            .containsExactly(List.of("<", "=", ">").get(order + 1));
      }
    }
  }

  private static BigDecimal exactly(Object number) {
    return number instanceof Double decimal
        ? new BigDecimal(decimal)
        : new BigDecimal(number.toString());
  }

  @Test
  void comparesStringsInNfcAndFieldNamesAsWritten() {
    assertThat(Filter.parse("x = \"" + COMPOSED + "\"").accepts(fields("x", DECOMPOSED))).isTrue();
    assertThat(Filter.parse("x = \"" + DECOMPOSED + "\"").accepts(fields("x", COMPOSED))).isTrue();
    assertThat(Filter.parse("x prefix \"cafe\"").accepts(fields("x", DECOMPOSED))).isFalse();
    assertThat(Filter.parse(DECOMPOSED + " exists").accepts(fields(DECOMPOSED, 1))).isTrue();
    assertThat(Filter.parse(DECOMPOSED + " exists").accepts(fields(COMPOSED, 1))).isFalse();
  }

  @Test
  void leavesAnOverlongRunOfMarksAsItIs() {
    String marks = "\u0301\u0323".repeat(200_000);
    assertThat(Filter.parse("x prefix \"cafe\"").accepts(fields("x", DECOMPOSED + marks))).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          ("a"=1.0)and(b<-0 or(c>=1E-7));  a = 1 and (b < 0 or c >= 1.0E-7)
          "a b"exists or ""="\\/\\u0041";  "a b" exists or "" = "/A"
          x=9223372036854775807;           x = 9223372036854775807
          x=9223372036854775809;           x = 9.223372036854776E18
          """)
  void printsInOneForm(String filter, String printed) {
    assertThat(Filter.parse(filter)).hasToString(printed);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          x;              column 2: expected an operator
          x prefixes "a"; column 3: expected an operator
          x =;            column 4: expected a number, a quoted string, true or false, found the end
          x == 1;         column 4: expected a number, a quoted string, true or false, found "="
          x = eu;         column 5: expected a number, a quoted string, true or false, found "eu"
          x = null;       column 5: expected a number
          x = NaN;        column 5: expected a number
          x = 007;        column 5: expected a number
          x = 1.;         column 5: expected a number
          x = +1;         column 5: expected a number
          x = 1and y = 2; column 5: expected a number
          x = 1e999;      column 5: expected a number within the range of a 64-bit float
          x < true;       column 5: expected a number or a quoted string, found "true"
          x prefix 1;     column 10: expected a quoted string, found "1"
          x exists true;  column 10: expected "and", "or" or the end
          x = 1 AND y = 2; column 7: expected "and", "or" or the end, found "AND"
          x = 1 and;      column 10: expected a field name or "(", found the end
          (x = 1;         column 7: expected "and", "or" or ")"
          x = "a\tb";     column 7: expected a control character to be escaped
          """)
  void namesTheColumnOfAnError(String filter, String reason) {
    assertInvalid(() -> Filter.parse(filter), "syntax error in filter at " + reason);
  }

  @Test
  void takesAllThatTheLimitsAllowAndNoMore() {
    assertThat(Filter.parse("(".repeat(64) + "x=1" + ")".repeat(64))).hasToString("x = 1");
    assertTooLarge(() -> Filter.parse("(".repeat(65) + "x=1" + ")".repeat(65)), "depth is 65");
    Filter longest = Filter.parse("x=1 or ".repeat(2_340) + "x=22");
    assertThat(Filter.parse(longest.toString()).accepts(fields("x", 22))).isTrue();
    assertTooLarge(() -> Filter.parse("x=1 or ".repeat(2_340) + "x=333"), "expression is 16385");
    assertTooLarge(() -> Filter.parse("x".repeat(1_025) + " exists"), "name is 1025");
  }

  @Test
  void refusesFieldsThatCannotBeCompared() {
    Map<String, Value> many = new HashMap<>(fields("x".repeat(1_024), 1));
    for (int i = 1; i < 256; i++) {
      many.putAll(fields("f" + i, i));
    }
    FieldValidator.check(many);
    many.putAll(fields("one more", 1));
    assertTooLarge(() -> FieldValidator.check(many), "fields is 257");
    assertTooLarge(() -> FieldValidator.check(fields("x".repeat(1_025), 1)), "name is 1025");
    assertInvalid(() -> FieldValidator.check(fields("x", Double.NaN)), "field \"x\" is NaN");
    assertInvalid(
        () -> FieldValidator.check(fields("x", Double.NEGATIVE_INFINITY)), "must be finite");
    assertInvalid(
        () -> FieldValidator.check(Map.of("x", Value.getDefaultInstance())), "has no value");
    assertInvalid(
        () -> FieldValidator.check(fields("x", Fixtures.LONE_SURROGATE)), "lone surrogate");
    assertInvalid(() -> FieldValidator.check(fields(Fixtures.LONE_SURROGATE, 1)), "lone surrogate");
  }
}

package dev.earshot.model.match;

import static dev.earshot.model.match.Fixtures.COMPOSED;
import static dev.earshot.model.match.Fixtures.DECOMPOSED;
import static dev.earshot.model.match.Fixtures.assertInvalid;
import static dev.earshot.model.match.Fixtures.assertTooLarge;
import static dev.earshot.model.match.Fixtures.attributes;
import static dev.earshot.model.match.Fixtures.chain;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AudienceTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          ' ';                       ;                    true
          gpu;                       ;                    false
          !gpu;                      ;                    true
          gpu;                       GPU;                 false
          gpu & region=eu & !canary; gpu,region=eu;       true
          gpu & region=eu & !canary; gpu,region=eu,canary; false
          a | b & c;                 a;                   true
          (a | b) & c;               a;                   false
          !a & b;                    a;                   false
          !(a & b);                  a;                   true
          a&&b||c;                   c;                   true
          !!a;                       a;                   true
          implemented-in::c++;       implemented-in::c++; true
          "a b" & "\\u0041\\"";      a b,A";              true
          a\\n;                      a\\n;                true
          """)
  void selects(String audience, String held, boolean selected) {
    Attributes attributes = held == null ? attributes() : attributes(held.split(",", -1));
    assertThat(Audience.parse(audience).selects(attributes)).isEqualTo(selected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          ((a)&&("b"&c))||d; a & b & c | d
          a&(b|(c|d));       a & (b | c | d)
          ! ( a&b )|!(!c);   !(a & b) | !!c
          "a,b"|"\\u0007";   "a,b" | "\\u0007"
          """)
  void printsInOneForm(String audience, String printed) {
    assertThat(Audience.parse(audience)).hasToString(printed);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          gpu &;      column 6: expected an attribute, "!" or "(", found the end
          a b;        column 3: expected "&", "|" or the end, found "b"
          a,b;        column 2: expected "&", "|" or the end, found ",b"
          😀 &&& b;   column 5: expected an attribute
          (a | b;     column 7: expected "&", "|" or ")", found the end
          a);         column 2: expected "&", "|" or the end
          ();         column 2: expected an attribute
          a!=b;       column 2: expected "&", "|" or the end
          a | "";     column 5: expected an attribute
          "a;         column 3: expected a closing quote
          "a\\x";     column 3: expected a JSON escape
          "\\u12";    column 4: expected four hexadecimal digits
          "\\ud800";  column 1: expected a string of Unicode text
          """)
  void namesTheColumnOfAnError(String audience, String reason) {
    assertInvalid(() -> Audience.parse(audience), "syntax error in audience at " + reason);
  }

  @Test
  void aGroupIsRuledOutByWhatNoneHasOrAllHave() {
    Set<String> some = Set.of("gpu", "eu");
    Set<String> all = Set.of("eu");

    assertThat(List.of("", "gpu & eu", "!gpu", "!(gpu & eu)", "!!gpu", "arm | !arm"))
        .allMatch(text -> Audience.parse(text).maySelect(some::contains, all::contains));
    assertThat(List.of("arm", "gpu & !eu", "!(gpu | eu)", "!!arm"))
        .noneMatch(text -> Audience.parse(text).maySelect(some::contains, all::contains));
  }

  @Test
  void comparesInNfc() {
    assertThat(Audience.parse(DECOMPOSED).selects(attributes(COMPOSED))).isTrue();
    assertThat(Audience.parse(COMPOSED).selects(attributes(DECOMPOSED))).isTrue();
    assertThat(attributes(COMPOSED).contains(DECOMPOSED)).isTrue();
    assertThat(attributes(DECOMPOSED, "b", COMPOSED).asList()).containsExactly("b", COMPOSED);
  }

  @Test
  void limitsDepthButNotTheLengthOfAChain() {
    assertThat(Audience.parse("(".repeat(64) + "a" + ")".repeat(64))).hasToString("a");
    assertThat(Audience.parse("!".repeat(64) + "a").selects(attributes("a"))).isTrue();
    assertTooLarge(() -> Audience.parse("!".repeat(65) + "a"), "depth is 65, past the limit of 64");
    assertTooLarge(() -> Audience.parse("!".repeat(16_000)), "expression depth");
    assertTooLarge(() -> Audience.parse("(".repeat(16_000)), "expression depth");
    assertThat(Audience.parse("a|".repeat(8_191) + "bb").selects(attributes("bb"))).isTrue();
    assertTooLarge(() -> Audience.parse("a|".repeat(8_192) + "b"), "expression is 16385");
  }

  @Test
  void printsTextThatParsesEvenAtTheLimit() {
    Audience longest = Audience.parse("a&".repeat(8_191) + "a");
    assertThat(Audience.parse(longest.toString())).isEqualTo(longest);
  }

  @Test
  void refusesBadAttributes() {
    assertThat(attributes(chain(256, ",", i -> "a" + i).split(",", -1)).asList()).hasSize(256);
    assertTooLarge(
        () -> attributes(chain(257, ",", i -> "a" + i).split(",", -1)), "attributes is 257");
    assertThat(attributes("a".repeat(1_024)).asList()).hasSize(1);
    assertTooLarge(() -> attributes("a".repeat(1_025)), "attribute is 1025");
    assertTooLarge(() -> Audience.parse("a".repeat(1_025)), "attribute is 1025");
    assertInvalid(() -> attributes(""), "an attribute is empty");
    assertInvalid(() -> attributes(Fixtures.LONE_SURROGATE), "lone surrogate");
  }
}

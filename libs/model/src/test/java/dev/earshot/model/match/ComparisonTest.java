package dev.earshot.model.match;

import static dev.earshot.model.match.Fixtures.chain;
import static dev.earshot.model.match.Fixtures.fields;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.earshot.v1.Value;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** That intersects and covers are precise, where the properties show only that they are safe. */
class ComparisonTest {
  /** Enough values to tell apart any three of the constraints below. */
  private static final List<Map<String, Value>> WITNESSES = witnesses();

  private static final List<Case> CONSTRAINTS = constraints();

  private record Case(Filter filter, BitSet accepted) {
    static Case of(String text) {
      Filter filter = Filter.parse(text);
      BitSet accepted = new BitSet();
      for (int i = 0; i < WITNESSES.size(); i++) {
        accepted.set(i, filter.accepts(WITNESSES.get(i)));
      }
      return new Case(filter, accepted);
    }

    Case and(Case other) {
      BitSet both = (BitSet) accepted.clone();
      both.and(other.accepted);
      return new Case(Filter.parse(filter + " and " + other.filter), both);
    }
  }

  private static List<Map<String, Value>> witnesses() {
    List<Object> values = new ArrayList<>(List.of(""));
    for (int i = 0; values.get(i).toString().length() < 6; i++) {
      for (char letter : "\0abc".toCharArray()) {
        values.add(values.get(i).toString() + letter);
      }
    }
    values.addAll(List.of(true, false, 0, 1, 1.25, 1.5, 1.75, 2, 3));
    return values.stream().map(value -> fields("x", value)).toList();
  }

  private static List<Case> constraints() {
    List<String> tests =
        new ArrayList<>(List.of("exists", "= true", "= false", "!= true", "!= false"));
    for (String operator : List.of("=", "!=", "<", "<=", ">", ">=")) {
      List.of("1", "1.5", "2").forEach(number -> tests.add(operator + number));
    }
    for (String operator :
        List.of("=", "!=", "<", "<=", ">", ">=", "prefix", "suffix", "contains")) {
      List.of("", "a", "ab", "b", "ba")
          .forEach(text -> tests.add(operator + UnicodeText.quote(text)));
    }
    return tests.stream().map(test -> Case.of("x " + test)).toList();
  }

  @Test
  void isExactForEveryPairOfOperators() {
    for (Case a : CONSTRAINTS) {
      for (Case b : CONSTRAINTS) {
        BitSet both = a.and(b).accepted;
        assertThat(a.filter.intersects(b.filter))
            .as("%s intersects %s", a.filter, b.filter)
            .isEqualTo(!both.isEmpty());
        assertThat(a.filter.covers(b.filter))
            .as("%s covers %s", a.filter, b.filter)
            .isEqualTo(both.equals(b.accepted));
      }
    }
  }

  @Test
  void findsEveryContradictionAmongThreeConstraints() {
    for (Case a : CONSTRAINTS) {
      for (Case b : CONSTRAINTS) {
        Case pair = a.and(b);
        assertThat(
                CONSTRAINTS.stream()
                    .filter(
                        c ->
                            pair.filter.intersects(c.filter)
                                != pair.accepted.intersects(c.accepted))
                    .map(Case::filter))
            .as("misjudged against %s", pair.filter)
            .isEmpty();
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          # a;                            b;                                    intersects; a covers b
          '';                             x = 1;                                true;  true
          x = 1;                          '';                                   true;  false
          x = 1;                          y = 2;                                true;  false
          x < 1 and x > 2;                y = 2;                                true;  false
          y = 2;                          x < 1 and x > 2;                      true;  true
          x = 1;                          x = 1 and y = 2;                      true;  true
          x > 1;                          x < 2;                                true;  false
          x = 1 or x = 2;                 x > 1 and x < 2;                      false; false
          x < 5 or x >= 5;                x != 3;                               true;  true
          x = true or x = "a";            x = 1;                                false; false
          x = 1 and y = 1 or x = 2 and y = 2; x = 1 and y = 2;                  false; false
          x = 1 or y = 1;                 x = 1 and z = 1 or y = 1 and z = 2;   true;  true
          x suffix "a" or x suffix "b";   x = "ac";                             false; false
          x = 9007199254740993;           x <= 9007199254740992.0;              false; false
          x prefix "\\ud7ff";             x >= "\\ue000";                       false; false
          x prefix "\\uffff";             x >= "😀";                            false; false
          x prefix "a\\udbff\\udfff";     x >= "a\\udbff\\udfff" and x < "b";   true;  true
          x prefix "\\udbff\\udfff";      x > "\\udbff\\udfff";                 true;  true
          """)
  void comparesWholeFilters(String a, String b, boolean intersects, boolean covers) {
    assertThat(Filter.parse(a).intersects(Filter.parse(b))).isEqualTo(intersects);
    assertThat(Filter.parse(b).intersects(Filter.parse(a))).isEqualTo(intersects);
    assertThat(Filter.parse(a).covers(Filter.parse(b))).isEqualTo(covers);
  }

  @Test
  void keepsSetsOfValuesExactHoweverLarge() {
    Filter even = Filter.parse(chain(1_000, " or ", i -> "x=" + 2 * i));
    assertThat(even.intersects(Filter.parse(chain(1_000, " or ", i -> "x=" + (2 * i + 1)))))
        .isFalse();
    Filter sets = Filter.parse(chain(200, " and ", i -> "(f" + i + "=1 or f" + i + "=3)"));
    assertThat(sets.intersects(Filter.parse("f150 = 2"))).isFalse();
    assertThat(sets.covers(Filter.parse(chain(200, " and ", i -> "f" + i + "=3")))).isTrue();
  }

  @Test
  void widensInsteadOfMultiplyingOut() {
    Filter huge =
        Filter.parse("k = 1 and " + chain(500, " and ", i -> "(a" + i + "=1 or b" + i + "=1)"));
    assertThat(huge.normalized().conjunctions())
        .hasSizeLessThanOrEqualTo(NormalizedFilter.MAX_CONJUNCTIONS);
    assertThat(huge.intersects(Filter.parse("a7 = 2"))).isTrue();
    assertThat(huge.intersects(Filter.parse("k = 2"))).isFalse();
    assertThat(huge.covers(Filter.parse("k = 1"))).isFalse();
    assertThat(huge.covers(huge)).isTrue();
    assertThat(Filter.parse("k > 0").covers(huge)).isTrue();
  }

  @Test
  void widensInsteadOfRepeatingALongConjunction() {
    String alternatives = chain(5, " and ", i -> "(a" + i + "=1 or b" + i + "=1)");
    Filter wide = Filter.parse(alternatives + " and " + chain(1_300, " and ", i -> "f" + i + ">1"));
    assertThat(wide.normalized().weight()).isLessThanOrEqualTo(NormalizedFilter.MAX_WEIGHT);
    assertThat(wide.intersects(Filter.parse("f1299 = 1"))).isFalse();
  }

  @Test
  void intersectsAllocatesNothingOncePrepared() {
    List<String> mine = List.of(">1", "prefix \"a\"", "contains \"b\"", "!=true", "suffix \"c\"");
    List<String> theirs = List.of("<1.5", "<\"b\"", "=\"abc\"", "exists", "!=\"c\"");
    Filter a = Filter.parse(chain(100, " and ", i -> "f" + i + " " + mine.get(i % 5)));
    Filter b = Filter.parse(chain(100, " and ", i -> "f" + i + " " + theirs.get(i % 5)));
    assertThat(a.intersects(b)).isTrue();

    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    int calls = 1_000;
    boolean all = true;
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < calls; i++) {
      all &= a.intersects(b);
    }
    long bytesPerCall = (threads.getCurrentThreadAllocatedBytes() - before) / calls;
    assertThat(all).isTrue();
    // The JVM allocates a little on this thread as it compiles. The smallest object has 16 bytes.
    assertThat(bytesPerCall).isLessThan(16);
  }
}

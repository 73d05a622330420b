package dev.earshot.sim.check;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.FieldValues;
import dev.earshot.v1.Value;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReferenceMatcherTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          '';                            true
          gpu;                           true
          GPU;                           false
          !gpu;                          false
          gpu | tpu & canary;            true
          (gpu || tpu) && canary;        false
          !(tpu | canary) & lang::c++;   true
          "two \\"words\\"";             true
          cafe\u0301;                    true
          """)
  void audience(String audience, boolean selects) {
    Set<String> attributes =
        ReferenceMatcher.attributes(List.of("gpu", "lang::c++", "two \"words\"", "café"));
    assertThat(ReferenceMatcher.audience(audience).test(attributes)).isEqualTo(selects);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          '';                                        true
          rate>=256 and artist contains "Scruggs";   true
          rate < 256.5;                              true
          rate = "256";                              false
          rate != "256";                             false
          year != 1;                                 false
          year exists or "artist" prefix "Earl";     true
          live = true or rate = 1 and year exists;   true
          (live = true or rate = 1) and year exists; false
          big > 9007199254740992;                    true
          """)
  void filter(String filter, boolean accepts) {
    Map<String, Value> fields =
        Map.of(
            "artist", FieldValues.of("Earl Scruggs"),
            "rate", FieldValues.of(256),
            "live", FieldValues.of(true),
            "big", FieldValues.of(9007199254740993L));
    assertThat(ReferenceMatcher.filter(filter).test(fields)).isEqualTo(accepts);
  }

  @ParameterizedTest
  @CsvSource({
    "'', false, true",
    "., true, false",
    ".orders, false, true",
    "orders, true, false",
    "*.eu, true, true",
    "orders.e, false, false",
    "orders.eu.*, false, false"
  })
  void topic(String pattern, boolean exact, boolean covers) {
    assertThat(
            ReferenceMatcher.covers(
                ReferenceMatcher.segments(pattern), exact, ReferenceMatcher.segments("orders.eu")))
        .isEqualTo(covers);
  }
}

package dev.earshot.model.match;

import static dev.earshot.model.match.Fixtures.fields;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.v1.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class AdvertisementFilterBuilderTest {
  @Property(seed = "8", tries = 400)
  void acceptsEveryRecord(@ForAll("tables") List<Map<String, Value>> records) {
    Filter received = Filter.parse(Filter.describing(records).toString());
    assertThat(records.stream().filter(fields -> !received.accepts(fields))).isEmpty();
  }

  @Provide
  Arbitrary<List<Map<String, Value>>> tables() {
    return Generators.tables();
  }

  @Example
  void namesRangesSetsAndPrefixes() {
    var records =
        IntStream.range(10, 40)
            .mapToObj(
                i -> fields("n", i, "zone", i % 2 == 0 ? "eu" : "us", "id", "pod-" + i, "up", true))
            .toList();
    assertThat(Filter.describing(records))
        .hasToString(
            "up = true and n >= 10 and n <= 39 and (zone = \"eu\" or zone = \"us\")"
                + " and id prefix \"pod-\" and id >= \"pod-10\" and id <= \"pod-39\"");
  }

  @Example
  void describesEachTypeOfAFieldAndLeavesOutFieldsThatSomeLack() {
    assertThat(Filter.describing(List.of(fields("x", 1, "y", 1), fields("x", "a"))))
        .hasToString("x = \"a\" or x = 1");
    assertThat(Filter.describing(List.of(fields("x", 1), fields()))).hasToString("");
    assertThat(Filter.describing(List.of())).hasToString("");
  }

  @Example
  void staysSmallForHugeRecords() {
    Map<String, Value> wide = new HashMap<>(fields("n", 1, "x".repeat(2_000), 1));
    IntStream.range(0, 250)
        .forEach(i -> wide.putAll(fields(i + "\0".repeat(100), "😀".repeat(5_000))));
    Filter filter = Filter.describing(List.of(wide));
    assertThat(filter.accepts(wide)).isTrue();
    assertThat(filter.intersects(Filter.parse("n = 2"))).isFalse();
    assertThat(UnicodeText.bytes(filter.toString())).isLessThanOrEqualTo(4_096);
  }
}

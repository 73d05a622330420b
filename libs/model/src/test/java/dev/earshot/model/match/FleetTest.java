package dev.earshot.model.match;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.earshot.v1.Value;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Real members and records, against counts that another implementation of the rule made. */
class FleetTest {
  private static final String DATA = System.getProperty("earshot.data", "");

  private static List<Attributes> members;
  private static List<Map<String, Value>> records;

  record Member(String name, List<String> attributes, Map<String, Object> fields) {}

  @BeforeAll
  static void readFleet() throws IOException {
    assumeFalse(DATA.isEmpty(), "earshot.data is not set");
    List<Member> fleet = read("fleet.jsonl", Member.class);
    members = fleet.stream().map(member -> Attributes.of(member.attributes)).toList();
    records = new ArrayList<>();
    for (Member member : fleet) {
      Map<String, Value> fields = new HashMap<>();
      member.fields.forEach((name, plain) -> fields.put(name, Fixtures.value(plain)));
      records.add(fields);
    }
  }

  @Test
  void audiencesSelectTheKnownCounts() throws IOException {
    SubscriptionIndex<Integer> index = new SubscriptionIndex<>();
    for (int i = 0; i < members.size(); i++) {
      index.put(
          i, new MessageSelector(TopicPattern.parse("", false), members.get(i), Filter.parse("")));
    }
    for (Map<?, ?> known : cases("audiences.jsonl")) {
      Audience audience = Audience.parse((String) known.get("audience"));
      int[] selected = assertCounts(known, i -> audience.selects(members.get(i)));
      List<Integer> found = new ArrayList<>();
      index.forEachMatch(Topic.parse(""), audience, Map.of(), found::add);
      assertThat(found).as("%s", audience).isEqualTo(IntStream.of(selected).boxed().toList());
    }
  }

  @Test
  void filtersAcceptTheKnownCountsOfTheRecordsThatAreAdvertised() throws IOException {
    int share = 50;
    List<Filter> advertisements =
        IntStream.range(0, records.size() / share)
            .mapToObj(i -> Filter.describing(records.subList(i * share, (i + 1) * share)))
            .toList();
    for (Map<?, ?> known : cases("filters.jsonl")) {
      Filter filter = Filter.parse((String) known.get("filter"));
      int[] accepted = assertCounts(known, i -> filter.accepts(records.get(i)));
      IntStream holders = IntStream.of(accepted).map(i -> i / share).distinct();
      assertThat(holders.filter(holder -> !filter.intersects(advertisements.get(holder))))
          .as("advertisers not asked for %s", filter)
          .isEmpty();
    }
  }

  /** Returns the rows that pass. */
  private static int[] assertCounts(Map<?, ?> known, IntPredicate test) {
    int[] rows = IntStream.range(0, members.size()).filter(test).toArray();
    for (int first : List.of(100, 1_000, 10_000)) {
      int count = (int) IntStream.of(rows).filter(row -> row < first).count();
      assertThat(count).as("first %d of %s", first, known).isEqualTo(known.get("first_" + first));
    }
    return rows;
  }

  private static List<Map<?, ?>> cases(String file) throws IOException {
    List<Map<?, ?>> cases = read(file, Map.class);
    assertThat(cases).hasSize(200);
    return cases;
  }

  private static <T> List<T> read(String file, Class<?> type) throws IOException {
    Path path = Path.of(System.getProperty("earshot.root")).resolve(DATA).resolve(file);
    try (var lines = new ObjectMapper().readerFor(type).<T>readValues(path.toFile())) {
      return lines.readAll();
    }
  }
}

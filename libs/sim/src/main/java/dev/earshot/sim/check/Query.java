package dev.earshot.sim.check;

import static dev.earshot.sim.history.Time.NEVER;

import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.Time;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One query, and what came of it. */
final class Query {
  final long at;
  final Fact.Asked fact;
  final Predicate<Set<String>> audience;
  final Map<String, List<Integer>> recordsByMember = new LinkedHashMap<>();
  long endedAt = NEVER;
  @Nullable QuerySummary summary;
  private final Predicate<Map<String, Value>> filter;

  Query(long at, Fact.Asked fact) {
    this.at = at;
    this.fact = fact;
    this.audience = Rule.audience(fact.request().getAudience());
    this.filter = Rule.filter(fact.request().getFilter());
  }

  /** The places of the records that the filter accepts. */
  List<Integer> matches(List<DataRecord> records) {
    return IntStream.range(0, records.size())
        .filter(i -> filter.test(records.get(i).getFieldsMap()))
        .boxed()
        .toList();
  }

  @Override
  public String toString() {
    return "query %d (from %s at %s)".formatted(fact.query(), fact.peer(), Time.format(at));
  }
}

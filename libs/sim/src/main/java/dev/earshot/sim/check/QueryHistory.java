package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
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

/** One query, with its answers and its summary. */
final class QueryHistory {
  final long at;
  final HistoryEvent.Asked event;
  final Predicate<Set<String>> audience;
  final Map<String, List<Integer>> recordsByMember = new LinkedHashMap<>();
  long endedAt = NEVER;
  @Nullable QuerySummary summary;
  private final Predicate<Map<String, Value>> filter;

  QueryHistory(long at, HistoryEvent.Asked event) {
    this.at = at;
    this.event = event;
    this.audience = ReferenceMatcher.audience(event.request().getAudience());
    this.filter = ReferenceMatcher.filter(event.request().getFilter());
  }

  /** The indexes of the records that the filter accepts. */
  List<Integer> matches(List<DataRecord> records) {
    return IntStream.range(0, records.size())
        .filter(i -> filter.test(records.get(i).getFieldsMap()))
        .boxed()
        .toList();
  }

  @Override
  public String toString() {
    return "query %d (from %s at %s)"
        .formatted(event.query(), event.peer(), VirtualTime.format(at));
  }
}

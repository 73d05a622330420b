package dev.earshot.e2e.rig;

import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QuerySummary;
import java.util.List;

/** All that a query returned. */
public record QueryResult(List<QueryAnswer> parts, QuerySummary summary) {
  public List<DataRecord> records() {
    return parts.stream().flatMap(part -> part.getRecordsList().stream()).toList();
  }

  public List<String> from() {
    return parts.stream().map(QueryAnswer::getFrom).toList();
  }
}

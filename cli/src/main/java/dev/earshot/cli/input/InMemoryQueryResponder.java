package dev.earshot.cli.input;

import dev.earshot.client.Responder;
import dev.earshot.model.match.Filter;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Question;
import java.util.List;

/** Answers queries from a list of records in memory. */
public record InMemoryQueryResponder(List<DataRecord> records) implements Responder {
  /** A filter that every record satisfies, to advertise them with. */
  public Filter describe() {
    return Filter.describing(records.stream().map(DataRecord::getFieldsMap).toList());
  }

  public List<DataRecord> matching(Filter filter) {
    return records.stream().filter(record -> filter.accepts(record.getFieldsMap())).toList();
  }

  @Override
  public List<DataRecord> answer(Question question) {
    return matching(Filter.parse(question.getFilter()));
  }
}

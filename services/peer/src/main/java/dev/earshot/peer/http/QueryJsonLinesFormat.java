package dev.earshot.peer.http;

import dev.earshot.kit.HttpProblem;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QueryResponse;
import io.vertx.core.buffer.Buffer;
import java.util.Map;
import java.util.TreeMap;

/** A query's results as JSON lines: one for each record, then the summary. */
final class QueryJsonLinesFormat implements HttpResponseStream.Format<QueryResponse> {
  @Override
  public String contentType() {
    return "application/x-ndjson";
  }

  @Override
  public void append(QueryResponse response, Buffer out) {
    for (DataRecord record : response.getAnswer().getRecordsList()) {
      appendLine(record(response.getAnswer().getFrom(), record), out);
    }
    if (response.hasSummary()) {
      appendLine(ApiJson.summary(response.getSummary()), out);
    }
  }

  @Override
  public String filler() {
    return "";
  }

  @Override
  public void appendError(HttpProblem problem, Buffer out) {
    appendLine(JsonCodec.object().putPOJO("error", problem.toJson()), out);
  }

  private static Map<String, Object> record(String from, DataRecord record) {
    Map<String, Object> json = ApiJson.object("from", from);
    json.put("record", ApiJson.fields(new TreeMap<>(record.getFieldsMap())));
    if (!record.getPayload().isEmpty()) {
      ApiJson.putPayload(json, record.getPayload(), record.getContentType());
    }
    return json;
  }

  private static void appendLine(Object json, Buffer out) {
    out.appendBytes(JsonCodec.write(json)).appendString("\n");
  }
}

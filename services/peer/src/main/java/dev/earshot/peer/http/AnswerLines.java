package dev.earshot.peer.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import io.vertx.core.buffer.Buffer;

/** A query's results as JSON lines: one for each record, then the summary. */
final class AnswerLines implements HttpOutlet.Format<QueryResponse> {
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
      appendLine(summary(response.getSummary()), out);
    }
  }

  @Override
  public String filler() {
    return "";
  }

  @Override
  public void appendError(Problem problem, Buffer out) {
    appendLine(Json.object().set("error", problem.toJson()), out);
  }

  private static JsonNode record(String from, DataRecord record) {
    ObjectNode json = Json.object().put("from", from);
    json.set("record", MessageJson.fields(record.getFieldsMap()));
    if (!record.getPayload().isEmpty()) {
      MessageJson.putPayload(json, record.getPayload(), record.getContentType());
    }
    return json;
  }

  private static JsonNode summary(QuerySummary summary) {
    ObjectNode json =
        Json.object()
            .put("asked", summary.getAsked())
            .put("answered", summary.getAnswered())
            .put("complete", summary.getComplete());
    json.set("missing", Json.strings(summary.getMissingList()));
    return json.set("unreachable", Json.strings(summary.getUnreachableList()));
  }

  private static void appendLine(JsonNode json, Buffer out) {
    out.appendBytes(Json.write(json)).appendString("\n");
  }
}

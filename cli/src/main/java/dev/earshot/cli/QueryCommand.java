package dev.earshot.cli;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.RecordJson;
import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.EarshotClient;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code earshot query}: asks the advertised members, and prints their records. */
@Command(
    name = "query",
    description = "Ask every member that could hold a matching record. Exits 1 unless all answer.",
    footer = {
      "",
      "Example:",
      "  earshot query 'item prefix \"bolt\" and stock > 0' --audience region=eu"
    })
final class QueryCommand extends ClientCommand {
  @Parameters(paramLabel = "FILTER", description = "Which records; '' asks for all.")
  String filter = "";

  @Option(
      names = "--audience",
      paramLabel = "AUDIENCE",
      description = "Ask only these members. Default: everyone.")
  String audience = "";

  @Option(
      names = "--timeout",
      paramLabel = "DURATION",
      description = "When to give up. Default: 10s.")
  String timeout = "10s";

  @Option(
      names = "--max-hops",
      paramLabel = "N",
      description = "Ask only on peers within N hops; 0 is this peer alone. Default: no limit.")
  @Nullable Integer maxHops;

  @Option(names = "--route", description = "Also show the hops that the query took. For admins.")
  boolean route;

  @Override
  public Integer call() {
    QueryRequest.Builder builder =
        QueryRequest.newBuilder()
            .setSpace(space())
            .setFilter(filter)
            .setRoute(route)
            .setAudience(audience)
            .setTimeout(OptionValueParser.timeout(timeout));
    QueryRequest request = (maxHops == null ? builder : builder.setMaxHops(maxHops)).build();
    ValidatedQueryRequest.of(request);
    try (EarshotClient client = connect()) {
      QuerySummary summary =
          withProgress(
              () -> "Waiting for answers", () -> client.query(request, this::printRecords));
      print(
          ApiJson.summary(summary),
          summary.getComplete() ? TextColour.GOOD : TextColour.WARNING,
          describe(summary),
          SharedOutputText.hops(summary.getRoute()));
      return summary.getComplete() ? DONE : FAILED;
    }
  }

  private void printRecords(QueryAnswer answer) {
    for (DataRecord record : answer.getRecordsList()) {
      Map<String, Object> line = RecordJson.line(answer.getFrom(), record);
      print(line, TextColour.NAME, answer.getFrom(), "  " + Json.write(line.get("record")));
    }
  }

  private static String describe(QuerySummary summary) {
    return "%d of %d answered: %s%s%s%s"
        .formatted(
            summary.getAnswered(),
            summary.getAsked(),
            summary.getComplete() ? "complete" : "incomplete",
            summary.getLimited() ? "; some peers are beyond --max-hops" : "",
            SharedOutputText.listing("missing", summary.getMissingList()),
            SharedOutputText.listing("unreachable peers", summary.getUnreachableList()));
  }
}

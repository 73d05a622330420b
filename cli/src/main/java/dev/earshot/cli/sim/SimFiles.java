package dev.earshot.cli.sim;

import dev.earshot.cli.input.CsvRows;
import dev.earshot.cli.input.TextFile;
import dev.earshot.cli.json.Json;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.overlay.match.Audience;
import dev.earshot.overlay.match.Filter;
import dev.earshot.overlay.match.Topic;
import dev.earshot.sim.scenario.ChurnTrace;
import java.util.List;
import java.util.function.Consumer;

/** Reads lists of audiences, filters and topics, and churn traces. */
public final class SimFiles {
  private SimFiles() {}

  /** One on each line: as it is, or as the {@code audience} of a JSON object. */
  public static List<String> audiences(TextFile file) {
    return expressions(file, "audience", "an", Audience::parse);
  }

  /** One on each line: as it is, or as the {@code filter} of a JSON object. */
  public static List<String> filters(TextFile file) {
    return expressions(file, "filter", "a", Filter::parse);
  }

  /** One on each line: as it is, or as the {@code topic} of a JSON object. */
  public static List<String> topics(TextFile file) {
    return expressions(file, "topic", "a", Topic::parse);
  }

  /** The header is optional, and may have a title above it. */
  public static ChurnTrace trace(TextFile file) {
    List<CsvRows.Row> rows = CsvRows.of(file).rows();
    int titleRows = (int) rows.stream().takeWhile(row -> row.cells().size() < 3).count();
    boolean hasHeader = titleRows < rows.size() && ChurnTrace.isHeader(rows.get(titleRows).cells());
    List<ChurnTrace.Step> steps =
        rows.stream()
            .skip(hasHeader ? titleRows + 1 : 0)
            .map(row -> file.at(row.line(), () -> ChurnTrace.Step.parse(row.cells())))
            .toList();
    if (steps.isEmpty()) {
      throw file.error("holds no rows of time,event,peer");
    }
    return new ChurnTrace(steps);
  }

  private static List<String> expressions(
      TextFile file, String key, String article, Consumer<String> check) {
    List<String> expressions =
        file.parseLines(
            Integer.MAX_VALUE,
            line -> {
              Object given = line.strip().startsWith("{") ? Json.parseObject(line).get(key) : line;
              if (!(given instanceof String expression)) {
                throw Refusal.invalid("expected " + article + " \"" + key + "\" that is a string");
              }
              check.accept(expression);
              return expression;
            });
    if (expressions.isEmpty()) {
      throw file.error("holds no " + key + "s");
    }
    return expressions;
  }
}

package dev.earshot.cli.sim;

import dev.earshot.cli.input.JsonLines;
import dev.earshot.cli.json.Json;
import dev.earshot.files.CsvRows;
import dev.earshot.files.CsvTable;
import dev.earshot.files.TextFile;
import dev.earshot.files.TextFile.Line;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.Topic;
import java.util.List;
import java.util.function.Function;

/**
 * Reads a list of audiences, filters or topics for the simulator. The file has one on each line,
 * bare or in a JSON object, or is a CSV file with a column of them.
 */
public final class ExpressionFileReader {
  private ExpressionFileReader() {}

  public static List<String> audiences(TextFile file) {
    return expressions(file, "audience", Audience::parse);
  }

  public static List<String> filters(TextFile file) {
    return expressions(file, "filter", Filter::parse);
  }

  public static List<String> topics(TextFile file) {
    return expressions(file, "topic", Topic::parse);
  }

  private static List<String> expressions(TextFile file, String key, Function<String, ?> parser) {
    List<Line> lines = file.hasExtension("csv", "tsv") ? column(file, key) : lines(file, key);
    if (lines.isEmpty()) {
      throw file.error("holds no " + key + "s");
    }
    for (Line line : lines) {
      var unused = file.at(line.number(), () -> parser.apply(line.text()));
    }
    return lines.stream().map(line -> line.text().strip()).toList();
  }

  /** Parses the file as CSV. Taken whole, a quoted cell would be read as one quoted attribute. */
  private static List<Line> column(TextFile file, String key) {
    // | is not tried as a delimiter, since it is an operator in audiences.
    CsvTable table = CsvTable.of(file, CsvRows.of(file, '\t', ';', ','));
    int column = table.column(key);
    return table.rows().stream().map(row -> new Line(row.line(), row.cell(column))).toList();
  }

  private static List<Line> lines(TextFile file, String key) {
    boolean json = JsonLines.isJsonLines(file);
    List<Line> lines = file.lines(Integer.MAX_VALUE);
    if (!json && lines.get(0).text().strip().matches("(?i)" + key + "s?:?")) {
      file.note(lines.get(0).number(), "skipped as a title");
      lines = lines.subList(1, lines.size());
    }
    return lines.stream()
        .map(
            line ->
                JsonLines.hasJsonExtension(file) || line.text().stripLeading().startsWith("{")
                    ? new Line(line.number(), valueOf(file, line, key))
                    : new Line(line.number(), line.text().stripTrailing()))
        .toList();
  }

  private static String valueOf(TextFile file, Line line, String key) {
    if (file.at(line.number(), () -> Json.parseObject(line.text())).get(key)
        instanceof String text) {
      return text;
    }
    throw file.error(line.number(), "expected the key \"" + key + "\" with a string");
  }
}

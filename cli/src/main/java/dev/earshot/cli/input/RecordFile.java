package dev.earshot.cli.input;

import dev.earshot.cli.input.CsvRows.Row;
import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.Records;
import dev.earshot.v1.DataRecord;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;

/** Records from JSON Lines, or from CSV with a header row. */
public final class RecordFile {
  private static final Pattern JSON_ARRAY = Pattern.compile("\\[\\s*\\{");
  private static final Pattern TOTAL = Pattern.compile("(?i)(grand )?(totals?|sum):?");

  private RecordFile() {}

  public static List<DataRecord> read(TextFile file) {
    String start = file.text().stripLeading();
    if (JSON_ARRAY.matcher(start).lookingAt()) {
      throw file.error("holds a JSON array; write one object a line, as `jq -c '.[]'` does");
    }
    if (start.startsWith("{") || file.hasExtension("jsonl", "ndjson", "json")) {
      return file.parseLines(Integer.MAX_VALUE, line -> Records.fromJson(Json.parseObject(line)));
    }
    return start.isEmpty() ? List.of() : fromCsv(file, CsvRows.of(file));
  }

  private static List<DataRecord> fromCsv(TextFile file, CsvRows csv) {
    List<Row> rows = withoutTitle(file, csv.rows());
    if (rows.isEmpty()) {
      return List.of();
    }
    List<String> names = columnNames(file, rows.get(0));
    List<Row> body = rows.subList(1, rows.size());
    body.forEach(row -> checkWidth(file, row, names.size()));
    Row last = rows.get(rows.size() - 1);
    if (!body.isEmpty() && TOTAL.matcher(last.cells().get(0)).matches()) {
      file.note(last.line(), "looks like a row of totals, but is read as a record");
    }
    List<Function<String, Object>> readers = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      readers.add(new CsvColumn(file, names.get(i), cells(body, i)).reader(csv.delimiter()));
    }
    return body.stream()
        .map(row -> file.at(row.line(), () -> Records.fromJson(object(row, names, readers))))
        .toList();
  }

  /** A title is the rows of a single cell that come before the first row of several. */
  private static List<Row> withoutTitle(TextFile file, List<Row> rows) {
    int header = (int) rows.stream().takeWhile(row -> row.cells().size() == 1).count();
    // Otherwise this is a table of one column, perhaps with a stray delimiter in it.
    if (header * 2 > rows.size()) {
      return rows;
    }
    rows.subList(0, header).forEach(row -> file.note(row.line(), "skipped as a title"));
    return rows.subList(header, rows.size());
  }

  private static List<String> columnNames(TextFile file, Row header) {
    List<String> names = header.cells().stream().map(String::strip).toList();
    for (int i = 0; i < names.size(); i++) {
      if (names.get(i).isEmpty()) {
        throw file.error(header.line(), "column " + (i + 1) + " has no name in the header");
      }
      if (names.indexOf(names.get(i)) < i) {
        throw file.error(header.line(), "two columns are named " + Json.write(names.get(i)));
      }
    }
    return names;
  }

  private static void checkWidth(TextFile file, Row row, int columns) {
    if (row.width() < columns || row.cells().size() > columns) {
      throw file.error(
          row.line(),
          "the header has %d columns, but this row has %d".formatted(columns, row.width()));
    }
  }

  private static List<CsvColumn.Cell> cells(List<Row> rows, int column) {
    return rows.stream()
        .filter(row -> column < row.cells().size() && !row.cells().get(column).isEmpty())
        .map(row -> new CsvColumn.Cell(row.line(), row.cells().get(column)))
        .toList();
  }

  /** An empty cell is a missing field. */
  private static Map<String, Object> object(
      Row row, List<String> names, List<Function<String, Object>> readers) {
    Map<String, Object> object = new LinkedHashMap<>();
    for (int i = 0; i < row.cells().size(); i++) {
      if (!row.cells().get(i).isEmpty()) {
        object.put(names.get(i), readers.get(i).apply(row.cells().get(i)));
      }
    }
    return object;
  }
}

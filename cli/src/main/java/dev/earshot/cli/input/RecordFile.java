package dev.earshot.cli.input;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.Records;
import dev.earshot.files.CsvRecords;
import dev.earshot.files.CsvTable;
import dev.earshot.files.TextFile;
import dev.earshot.v1.DataRecord;
import java.util.List;

/** Records from JSON Lines, or from CSV with a header row. */
public final class RecordFile {
  private RecordFile() {}

  public static List<DataRecord> read(TextFile file, CsvOptions options) {
    if (JsonLines.isFormOf(file)) {
      return file.lines(Integer.MAX_VALUE).stream()
          .map(
              line -> file.at(line.number(), () -> Records.fromJson(Json.parseObject(line.text()))))
          .toList();
    }
    CsvTable table = CsvTable.of(file);
    CsvRecords records = options.recordsOf(table);
    return table.rows().stream()
        .map(row -> file.at(row.line(), () -> Records.fromJson(records.of(row))))
        .toList();
  }
}

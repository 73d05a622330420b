package dev.earshot.cli.input;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.RecordJson;
import dev.earshot.files.CsvRecordMapper;
import dev.earshot.files.CsvTable;
import dev.earshot.files.TextFile;
import dev.earshot.v1.DataRecord;
import java.util.List;

/** Reads records from JSON Lines, or from CSV with a header row. */
public final class RecordFile {
  private RecordFile() {}

  public static List<DataRecord> read(TextFile file, CsvOptions options) {
    return JsonLines.isJsonLines(file) ? fromJson(file) : fromCsv(file, options);
  }

  private static List<DataRecord> fromJson(TextFile file) {
    return JsonLines.read(
        file,
        Integer.MAX_VALUE,
        line -> RecordJson.fromJson(Json.parseObject(line.text())),
        DataRecord::getFieldsMap);
  }

  private static List<DataRecord> fromCsv(TextFile file, CsvOptions options) {
    CsvTable table = CsvTable.of(file);
    CsvRecordMapper records = options.recordsOf(table);
    return table.rows().stream()
        .map(row -> file.at(row.line(), () -> RecordJson.fromJson(records.of(row))))
        .toList();
  }
}

package dev.earshot.cli.input;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.Records;
import dev.earshot.files.CsvRecords;
import dev.earshot.files.CsvTable;
import dev.earshot.files.TextFile;
import dev.earshot.v1.DataRecord;
import java.util.ArrayList;
import java.util.List;

/** Records from JSON Lines, or from CSV with a header row. */
public final class RecordFile {
  private RecordFile() {}

  public static List<DataRecord> read(TextFile file, CsvOptions options) {
    return JsonLines.isFormOf(file) ? fromJson(file) : fromCsv(file, options);
  }

  private static List<DataRecord> fromJson(TextFile file) {
    List<DataRecord> records = new ArrayList<>();
    var quoted = new QuotedNumbers();
    for (TextFile.Line line : file.lines(Integer.MAX_VALUE)) {
      DataRecord record =
          file.at(line.number(), () -> Records.fromJson(Json.parseObject(line.text())));
      quoted.add(line.number(), record.getFieldsMap());
      records.add(record);
    }
    quoted.noteIn(file);
    return records;
  }

  private static List<DataRecord> fromCsv(TextFile file, CsvOptions options) {
    CsvTable table = CsvTable.of(file);
    CsvRecords records = options.recordsOf(table);
    return table.rows().stream()
        .map(row -> file.at(row.line(), () -> Records.fromJson(records.of(row))))
        .toList();
  }
}

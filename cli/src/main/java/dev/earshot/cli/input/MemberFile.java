package dev.earshot.cli.input;

import dev.earshot.cli.json.FieldValueJson;
import dev.earshot.cli.json.Json;
import dev.earshot.files.CsvRecordMapper;
import dev.earshot.files.CsvRows.Row;
import dev.earshot.files.CsvTable;
import dev.earshot.files.TextFile;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.FieldValidator;
import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Reads a fleet's members from JSON Lines, {@code
 * {"name":"a","attributes":["gpu"],"fields":{"cores":8}}}, or from CSV in which every column but
 * {@code name} and {@code attributes} is a field.
 */
public final class MemberFile {
  private static final Set<String> KEYS = Set.of("name", "attributes", "fields");
  private static final Pattern ATTRIBUTE_IN_CELL = Pattern.compile("[^\\s\\h,;|]+");

  private final TextFile file;
  private final Set<String> noted = new HashSet<>();

  private MemberFile(TextFile file) {
    this.file = file;
  }

  /** The first {@code limit} members. There is at least one. */
  public static List<MemberRow> read(TextFile file, CsvOptions options, int limit) {
    var reader = new MemberFile(file);
    List<MemberRow> members =
        JsonLines.isJsonLines(file)
            ? JsonLines.read(file, limit, reader::fromObject, MemberRow::fields)
            : reader.fromCsv(options, limit);
    if (members.isEmpty()) {
      throw file.error("holds no members");
    }
    return members;
  }

  private MemberRow fromObject(TextFile.Line line) {
    Map<String, ?> row = Json.parseObject(line.text());
    if (!(row.get("name") instanceof String name)) {
      throw Refusal.invalid("a member needs a \"name\" that is a string");
    }
    if (!(row.get("attributes") instanceof List<?> given)
        || !given.stream().allMatch(String.class::isInstance)) {
      throw Refusal.invalid("a member needs \"attributes\": a list of strings, which may be empty");
    }
    if (!(Objects.<Object>requireNonNullElse(row.get("fields"), Map.of())
        instanceof Map<?, ?> fields)) {
      throw Refusal.invalid("\"fields\" must be an object");
    }
    List<String> attributes = given.stream().map(String.class::cast).toList();
    row.keySet().stream()
        .filter(key -> !KEYS.contains(key))
        .forEach(key -> noteOnce(line, "the key " + Json.write(key) + " is ignored"));
    attributes.stream()
        .filter(attribute -> !attribute.equals(attribute.strip()))
        .forEach(padded -> noteOnce(line, "the spaces in " + Json.write(padded) + " count"));
    return member(name, attributes, fields);
  }

  private void noteOnce(TextFile.Line line, String assumption) {
    if (noted.add(assumption)) {
      file.note(line.number(), assumption);
    }
  }

  private List<MemberRow> fromCsv(CsvOptions options, int limit) {
    CsvTable table = CsvTable.of(file);
    int name = table.column("name");
    int attributes = table.column("attributes");
    CsvRecordMapper records = options.recordsOf(table, name, attributes);
    List<MemberRow> members = new ArrayList<>();
    for (Row row : table.rows().stream().limit(limit).toList()) {
      if (row.cell(name).isBlank()) {
        throw file.error(row.line(), "a member needs a name");
      }
      Map<String, Object> fields = records.of(row);
      fields.remove(table.names().get(name));
      fields.remove(table.names().get(attributes));
      List<String> words =
          ATTRIBUTE_IN_CELL
              .matcher(row.cell(attributes))
              .results()
              .map(MatchResult::group)
              .toList();
      if (words.stream().anyMatch(word -> word.startsWith("[") || word.contains("\""))) {
        throw file.error(row.line(), "write attributes without brackets or quotes: gpu region=eu");
      }
      members.add(file.at(row.line(), () -> member(row.cell(name), words, fields)));
    }
    return members;
  }

  private static MemberRow member(String name, List<String> attributes, Map<?, ?> object) {
    Map<String, Value> fields = FieldValueJson.fieldsOf(object);
    InputLimit.NAME.check(name);
    FieldValidator.check(fields);
    return new MemberRow(name, Attributes.of(attributes), fields);
  }
}

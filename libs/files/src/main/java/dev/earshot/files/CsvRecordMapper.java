package dev.earshot.files;

import dev.earshot.files.CsvRows.Row;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Turns a table's rows into maps from column name to a boolean, text, {@code BigInteger} or {@code
 * BigDecimal}.
 */
public final class CsvRecordMapper {
  private final List<String> names;
  private final Map<Integer, Function<String, Object>> readers = new TreeMap<>();

  /** The columns at the indexes {@code asText} are text, whatever they hold. */
  public CsvRecordMapper(CsvTable table, Set<Integer> asText, Optional<DecimalSeparator> mark) {
    names = table.names();
    Map<Integer, ColumnTypeInference> typed = new TreeMap<>();
    for (int column = 0; column < names.size(); column++) {
      if (!asText.contains(column)) {
        typed.put(column, new ColumnTypeInference(table, column));
      }
    }
    List<DecimalSeparator> proven =
        typed.values().stream().flatMap(column -> column.provenMark().stream()).distinct().toList();
    Optional<DecimalSeparator> agreed =
        proven.stream().findFirst().filter(only -> proven.size() == 1);
    typed.forEach((index, column) -> readers.put(index, column.reader(mark, agreed)));
  }

  /** An empty cell is left out. */
  public Map<String, Object> of(Row row) {
    Map<String, Object> record = new LinkedHashMap<>();
    for (int column = 0; column < row.cells().size(); column++) {
      String cell = row.cell(column);
      if (!cell.isBlank()) {
        record.put(names.get(column), readers.getOrDefault(column, text -> text).apply(cell));
      }
    }
    return record;
  }
}

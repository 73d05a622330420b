package dev.earshot.files;

import dev.earshot.files.CsvRows.Row;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A CSV file as a header and data rows. Titles above the header, repeated headers and a last row of
 * totals are skipped, each with a note.
 *
 * @param line the header's line number
 * @param names the columns' names; empty for a column that holds nothing
 */
public record CsvTable(
    TextFile file, char delimiter, long line, List<String> names, List<Row> rows) {
  private static final Pattern YEAR = Pattern.compile("(19|20)\\d\\d");
  private static final Pattern TOTAL = Pattern.compile("(?i)(grand )?(totals?|sum):?");

  public static CsvTable of(TextFile file) {
    return of(file, CsvRows.of(file));
  }

  public static CsvTable of(TextFile file, CsvRows csv) {
    if (csv.rows().isEmpty()) {
      return new CsvTable(file, csv.delimiter(), 1, List.of(), List.of());
    }
    int titles = titleRows(csv.rows());
    csv.rows().subList(0, titles).forEach(row -> file.note(row.line(), "skipped as a title"));
    Row header = csv.rows().get(titles);
    List<Row> body = new ArrayList<>();
    for (Row row : csv.rows().subList(titles + 1, csv.rows().size())) {
      if (row.cells().size() > 1 && row.cells().equals(header.cells())) {
        file.note(row.line(), "skipped, as it repeats the header");
      } else {
        body.add(row);
      }
    }
    List<String> names = header.cells().stream().map(String::strip).toList();
    var table = new CsvTable(file, csv.delimiter(), header.line(), names, body);
    body.forEach(table::checkWidth);
    table.checkNames();
    return table.withoutTotals();
  }

  /** The column of this name in any letter case, which the table must have. */
  public int column(String name) {
    return IntStream.range(0, names.size())
        .filter(column -> names.get(column).equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(() -> file.error(line, "the header has no column \"" + name + "\""));
  }

  private static int titleRows(List<Row> rows) {
    int widest = rows.stream().mapToInt(row -> row.cells().size()).max().orElse(0);
    long split = rows.stream().filter(row -> row.filled() > 1).count();
    long single = rows.size() - split;
    // Hardly any row has several cells, so this is one column, perhaps with a stray delimiter in
    // it.
    if (split < 2 && single > split) {
      return titleRowsOfOneColumn(rows);
    }
    int narrow = (int) rows.stream().takeWhile(row -> row.cells().size() < widest).count();
    if (startsATable(rows, narrow)) {
      return narrow;
    }
    return (int) rows.stream().limit(narrow).takeWhile(CsvTable::isRemark).count();
  }

  /** Counts the leading comments, and one more row if a blank line sets it apart from the rest. */
  private static int titleRowsOfOneColumn(List<Row> all) {
    int comments = (int) all.stream().limit(all.size() - 1).takeWhile(CsvTable::isComment).count();
    List<Row> rows = all.subList(comments, all.size());
    if (rows.size() < 3 || ColumnTypeInference.isValue(rows.get(1).cell(0))) {
      return comments;
    }
    boolean standsApart = hasGapAbove(rows, 1) && !hasGapAbove(rows, 2);
    return standsApart ? comments + 1 : comments;
  }

  private static boolean hasGapAbove(List<Row> rows, int at) {
    return rows.get(at - 1).line() + 1 < rows.get(at).line();
  }

  /**
   * Whether this row, rather than one of several cells above it, is the header: it is all names,
   * the next row is as wide, and it has a blank line above or a number below.
   */
  private static boolean startsATable(List<Row> rows, int at) {
    if (at == 0 || at + 1 == rows.size()) {
      return false;
    }
    Row header = rows.get(at);
    Row next = rows.get(at + 1);
    return header.filled() == header.cells().size()
        && header.cells().stream().noneMatch(ColumnTypeInference::isValue)
        && next.width() == header.width()
        && rows.stream().limit(at).allMatch(row -> isRemark(row) || row.filled() < header.filled())
        && rows.stream().limit(at).filter(row -> !isRemark(row)).count() <= 2
        && (hasGapAbove(rows, at) || next.cells().stream().anyMatch(ColumnTypeInference::isValue));
  }

  private static boolean isRemark(Row row) {
    return row.filled() == 1 || isComment(row) || row.cell(0).endsWith(":");
  }

  private static boolean isComment(Row row) {
    return row.cell(0).startsWith("# ");
  }

  private void checkNames() {
    Set<String> seen = new HashSet<>();
    for (int i = 0; i < names.size(); i++) {
      int column = i;
      String name = names.get(i);
      if (name.isEmpty() && rows.stream().anyMatch(row -> !row.cell(column).isEmpty())) {
        throw file.error(line, "column " + (i + 1) + " has no name in the header");
      }
      if (!name.isEmpty() && !seen.add(name)) {
        throw file.error(line, "two columns are named \"" + name + "\"");
      }
    }
    names.stream()
        .filter(name -> ColumnTypeInference.isValue(name) && !YEAR.matcher(name).matches())
        .findFirst()
        .ifPresent(
            name -> file.note(line, "read as the header, though it holds the value " + name));
  }

  private void checkWidth(Row row) {
    if (row.width() < names.size() || row.cells().size() > names.size()) {
      throw file.error(
          row.line(),
          "the header has %s columns, but this row has %s; the header is line %s"
              .formatted(names.size(), row.width(), line));
    }
  }

  private CsvTable withoutTotals() {
    if (rows.isEmpty() || !TOTAL.matcher(rows.get(rows.size() - 1).cell(0)).matches()) {
      return this;
    }
    Row last = rows.get(rows.size() - 1);
    List<Row> above = rows.subList(0, rows.size() - 1);
    if (above.size() > 1
        && IntStream.range(1, names.size()).anyMatch(at -> sums(above, last, at))) {
      file.note(last.line(), "skipped as a row of totals");
      return new CsvTable(file, delimiter, line, names, above);
    }
    file.note(last.line(), "looks like a row of totals, but is read as data");
    return this;
  }

  private static boolean sums(List<Row> above, Row last, int column) {
    for (DecimalSeparator mark : DecimalSeparator.fitting(List.of(last.cell(column)))) {
      BigDecimal sum =
          above.stream()
              .flatMap(row -> mark.read(row.cell(column)).stream())
              .reduce(BigDecimal.ZERO, BigDecimal::add);
      if (sum.signum() != 0 && sum.compareTo(mark.read(last.cell(column)).orElseThrow()) == 0) {
        return true;
      }
    }
    return false;
  }
}

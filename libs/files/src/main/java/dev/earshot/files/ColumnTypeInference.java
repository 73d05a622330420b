package dev.earshot.files;

import dev.earshot.files.CsvRows.Row;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Infers one type for a whole CSV column: boolean, number or text. So in a column of codes, {@code
 * 100} is text because {@code 007} is.
 */
final class ColumnTypeInference {
  private static final Predicate<String> BOOLEAN = matching("(?i)true|false");
  private static final Predicate<String> NO_VALUE =
      matching("(?i)n/?a|null|none|nan|-?inf(inity)?|[-\u2013\u2014?]|#n/a|#[a-z/0]+[!?]");

  /** A leading zero, more digits than any count has, or an IPv4 address. */
  private static final Predicate<String> CODE =
      matching("-?0\\d.*|\\d{20,}+|\\d{1,3}(\\.\\d{1,3}){3}");

  private static final Predicate<String> MAYBE_CODE = matching("\\d++[eE]\\d++");
  private static final Predicate<String> NUMBER_LIKE =
      matching("[-+\u2212(]?\\p{Sc}?\\.?\\p{Nd}[\\p{Nd}.,'\\h]*+([\\p{Sc}%)-]|\\p{L}{1,3})?");

  private record Cell(long line, String text) {}

  private final CsvTable table;
  private final String name;

  /** The cells that are neither empty nor a word for a missing value. */
  private final List<Cell> cells;

  private final Optional<Cell> firstMissing;
  private final List<DecimalSeparator> marks;

  ColumnTypeInference(CsvTable table, int column) {
    this.table = table;
    this.name = "column \"" + table.names().get(column) + "\"";
    List<Cell> filled =
        table.rows().stream()
            .map(row -> cell(row, column))
            .filter(cell -> !cell.text().isEmpty())
            .toList();
    cells = filled.stream().filter(cell -> !NO_VALUE.test(cell.text())).toList();
    firstMissing = filled.stream().filter(cell -> NO_VALUE.test(cell.text())).findFirst();
    marks =
        cells.isEmpty() || first(CODE).isPresent()
            ? List.of()
            : DecimalSeparator.fitting(cells.stream().map(Cell::text).toList());
  }

  static boolean isValue(String text) {
    return DecimalSeparator.isNumber(text) || BOOLEAN.test(text);
  }

  /** The decimal mark of this column, if its numbers can be read with only one. */
  Optional<DecimalSeparator> provenMark() {
    return marks.size() == 1 ? Optional.of(marks.get(0)) : Optional.empty();
  }

  /**
   * Returns the function that turns this column's cells into booleans, exact numbers or text.
   *
   * @param given the decimal mark that the user named
   * @param elsewhere the decimal mark that the table's columns show, if they agree
   */
  Function<String, Object> reader(
      Optional<DecimalSeparator> given, Optional<DecimalSeparator> elsewhere) {
    if (!cells.isEmpty() && first(BOOLEAN.negate()).isEmpty()) {
      return typed(Boolean::parseBoolean);
    }
    if (marks.isEmpty() || given.filter(mark -> !marks.contains(mark)).isPresent()) {
      noteIfPartlyNumbers(given.orElseGet(() -> elsewhere.orElse(DecimalSeparator.POINT)));
      return text -> text;
    }
    DecimalSeparator mark = given.or(this::provenMark).orElseGet(() -> choose(elsewhere));
    Function<String, Object> reader = text -> exact(mark.read(text).orElseThrow());
    // Text such as 12e3 or 1,234 could as well be a code or a list, so the user is told.
    first(MAYBE_CODE.or(text -> given.isEmpty() && isUnusual(mark, text)))
        .ifPresent(
            cell ->
                note(
                    cell,
                    "%s in %s is read as the number %s"
                        .formatted(cell.text(), name, reader.apply(cell.text()))));
    return typed(reader);
  }

  private boolean isUnusual(DecimalSeparator mark, String text) {
    return mark.groupsThousands(text) || (table.delimiter() == ',' && text.contains(","));
  }

  private DecimalSeparator choose(Optional<DecimalSeparator> elsewhere) {
    Optional<Cell> ambiguous = first(DecimalSeparator::isAmbiguous);
    if (ambiguous.isEmpty()) {
      return DecimalSeparator.POINT;
    }
    String text = ambiguous.get().text();
    // A point is what programs write, unless semicolons hint at a spreadsheet's decimal commas.
    if (elsewhere.isEmpty() && (text.contains(",") || table.delimiter() == ';')) {
      throw table
          .file()
          .error(
              ambiguous.get().line(),
              "%s in %s could be a decimal or thousands; give --decimal-mark point or comma"
                  .formatted(text, name));
    }
    return elsewhere.orElse(DecimalSeparator.POINT);
  }

  private Function<String, Object> typed(Function<String, Object> reader) {
    firstMissing.ifPresent(
        cell ->
            note(cell, "\"%s\" stays text, unlike the rest of %s".formatted(cell.text(), name)));
    return text -> NO_VALUE.test(text.strip()) ? text : reader.apply(text.strip());
  }

  private void noteIfPartlyNumbers(DecimalSeparator mark) {
    long numbers = cells.stream().map(Cell::text).filter(NUMBER_LIKE).count();
    if (numbers * 2 >= cells.size() && first(CODE).isEmpty()) {
      first(text -> mark.read(text).isEmpty())
          .ifPresent(
              odd ->
                  note(
                      odd,
                      "\"%s\" is not a plain number, so all of %s is read as text"
                          .formatted(odd.text(), name)));
    }
  }

  private void note(Cell cell, String assumption) {
    table.file().note(cell.line(), assumption);
  }

  private Optional<Cell> first(Predicate<String> form) {
    return cells.stream().filter(cell -> form.test(cell.text())).findFirst();
  }

  private static Cell cell(Row row, int column) {
    return new Cell(row.line(), row.cell(column).strip());
  }

  /** Makes a whole number an integer, since a spreadsheet may write 12 as 12.0 or 1.2E+01. */
  private static Object exact(BigDecimal number) {
    BigInteger whole = number.toBigInteger();
    boolean isWhole = number.compareTo(new BigDecimal(whole)) == 0;
    return isWhole && (number.scale() == 0 || whole.bitLength() < Long.SIZE) ? whole : number;
  }

  private static Predicate<String> matching(String regex) {
    return Pattern.compile(regex).asMatchPredicate();
  }
}

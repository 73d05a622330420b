package dev.earshot.cli.input;

import dev.earshot.cli.json.Json;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Decides one type for a whole column, so that in a column of codes {@code 100} is text, as {@code
 * 007} is.
 */
final class CsvColumn {
  private static final String WHOLE = "-?(0|[1-9]\\d*)";
  private static final Predicate<String> INTEGER = matching(WHOLE);
  private static final Predicate<String> NUMBER =
      matching(WHOLE + "(\\.\\d+)?([eE][+-]?\\d{1,3})?");
  private static final Predicate<String> COMMA_NUMBER = matching(WHOLE + "(,\\d+)?");
  private static final Predicate<String> MAYBE_THOUSANDS = matching("-?[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Predicate<String> NUMBER_LIKE = matching("[-+\u2212]?\\d[\\d.,'\\h]*");
  private static final Predicate<String> CODE = matching("0\\d+");
  private static final Predicate<String> BOOLEAN = matching("(?i)true|false");

  /** A cell that is not empty. */
  record Cell(long line, String text) {}

  private final TextFile file;
  private final String name;
  private final List<Cell> cells;

  CsvColumn(TextFile file, String name, List<Cell> cells) {
    this.file = file;
    this.name = name;
    this.cells = cells;
  }

  /** How to turn the column's cells into JSON values. */
  Function<String, Object> reader(char delimiter) {
    if (all(BOOLEAN)) {
      return Boolean::parseBoolean;
    }
    if (all(NUMBER)) {
      // Where semicolons separate cells, a dot often separates thousands.
      if (delimiter == ';') {
        checkNotThousands();
      }
      return CsvColumn::number;
    }
    if (delimiter != ',' && all(COMMA_NUMBER)) {
      checkNotThousands();
      return text -> number(text.replace(',', '.'));
    }
    noteIfPartlyNumbers();
    return text -> text;
  }

  private void checkNotThousands() {
    List<Cell> marked = cells.stream().filter(cell -> !INTEGER.test(cell.text())).toList();
    if (!marked.isEmpty() && marked.stream().map(Cell::text).allMatch(MAYBE_THOUSANDS)) {
      String text = marked.get(0).text();
      throw file.error(
          marked.get(0).line(),
          "%s in column %s could be a decimal or thousands; write it as %s0 or as %s"
              .formatted(text, Json.write(name), text, text.replaceAll("[.,]", "")));
    }
  }

  private void noteIfPartlyNumbers() {
    long numbers = cells.stream().map(Cell::text).filter(NUMBER_LIKE).count();
    if (numbers * 2 >= cells.size() && cells.stream().map(Cell::text).noneMatch(CODE)) {
      Cell odd = cells.stream().filter(cell -> !NUMBER.test(cell.text())).findFirst().orElseThrow();
      file.note(
          odd.line(),
          "%s is not a plain number, so all of column %s is read as text"
              .formatted(Json.write(odd.text()), Json.write(name)));
    }
  }

  private boolean all(Predicate<String> form) {
    return cells.stream().map(Cell::text).allMatch(form);
  }

  private static Object number(String text) {
    return INTEGER.test(text) ? new BigInteger(text) : new BigDecimal(text);
  }

  private static Predicate<String> matching(String regex) {
    return Pattern.compile(regex).asMatchPredicate();
  }
}

package dev.earshot.files;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** The rows of a CSV file that are not blank, with their cells trimmed unless they are quoted. */
public record CsvRows(char delimiter, List<Row> rows) {
  /** The first line by which a spreadsheet names the delimiter. */
  private static final Pattern HINT = Pattern.compile("(?i)sep=([,;\t|])(?=\n)");

  private static final int SAMPLE_ROWS = 50;

  /**
   * One row. {@code cells} ends at the last cell that is not empty, and {@code width} counts them
   * all.
   */
  public record Row(long line, List<String> cells, int width) {
    /** Empty past the row's end. */
    public String cell(int column) {
      return column < cells.size() ? cells.get(column) : "";
    }

    public long filled() {
      return cells.stream().filter(cell -> !cell.isEmpty()).count();
    }
  }

  /**
   * Detects the delimiter. Tabs and semicolons win a tie, since beside them commas are likely
   * decimal commas.
   */
  public static CsvRows of(TextFile file) {
    return of(file, '\t', ';', ',', '|');
  }

  /** For a file that has one of these delimiters, unless it names another. The first wins a tie. */
  public static CsvRows of(TextFile file, Character... delimiters) {
    Matcher hint = HINT.matcher(file.text());
    boolean hinted = hint.lookingAt();
    String text = file.text().substring(hinted ? hint.end() : 0);
    char delimiter = hinted ? hint.group(1).charAt(0) : detectDelimiter(text, delimiters);
    Parsed parsed = Parsed.of(text, delimiter, Integer.MAX_VALUE);
    if (parsed.brokenLine().isPresent()) {
      throw file.error(
          parsed.brokenLine().get(), "a quoted cell is not closed, or text follows its last quote");
    }
    return new CsvRows(delimiter, parsed.rows());
  }

  /** Picks the delimiter that splits the first rows most evenly. */
  private static char detectDelimiter(String text, Character... delimiters) {
    if (Parsed.of(text, '\t', SAMPLE_ROWS).isOneColumnOfNumbers()) {
      return '\t';
    }
    return Stream.of(delimiters)
        .map(delimiter -> Parsed.of(text, delimiter, SAMPLE_ROWS))
        .filter(parsed -> parsed.evenRows() > 0)
        .max(Comparator.comparingInt(Parsed::evenRows))
        .map(Parsed::delimiter)
        .orElse(',');
  }

  private record Parsed(char delimiter, List<Row> rows, Optional<Long> brokenLine) {
    static Parsed of(String text, char delimiter, int limit) {
      CSVFormat format =
          CSVFormat.RFC4180
              .builder()
              .setDelimiter(delimiter)
              .setIgnoreSurroundingSpaces(true)
              .get();
      List<Row> rows = new ArrayList<>();
      long line = 1;
      try (CSVParser parser = CSVParser.parse(text, format)) {
        for (CSVRecord record : parser) {
          List<String> cells = new ArrayList<>(record.toList());
          while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
            cells.remove(cells.size() - 1);
          }
          if (!cells.isEmpty()) {
            rows.add(new Row(line, cells, record.size()));
          }
          if (rows.size() == limit) {
            break;
          }
          line = parser.getCurrentLineNumber() + 1;
        }
        return new Parsed(delimiter, rows, Optional.empty());
      } catch (IOException | UncheckedIOException e) {
        return new Parsed(delimiter, rows, Optional.of(line));
      }
    }

    /** The longest run of rows that this delimiter splits into equally many cells. */
    int evenRows() {
      int longest = 0;
      int run = 0;
      int width = 0;
      for (Row row : rows) {
        run = row.width() == width ? run + 1 : 1;
        width = row.width();
        longest = width > 1 ? Math.max(longest, run) : longest;
      }
      return longest;
    }

    /**
     * Whether this is one header above numbers such as 1,5, whose commas are then not delimiters.
     */
    boolean isOneColumnOfNumbers() {
      return rows.size() > 1
          && rows.stream().allMatch(row -> row.width() == 1)
          && rows.get(0).cell(0).chars().noneMatch(c -> ",;|".indexOf(c) >= 0)
          && rows.stream().skip(1).allMatch(row -> DecimalSeparator.isNumber(row.cell(0)));
    }
  }
}

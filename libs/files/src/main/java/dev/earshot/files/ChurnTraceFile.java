package dev.earshot.files;

import dev.earshot.files.ChurnTrace.Event;
import dev.earshot.files.ChurnTrace.Step;
import dev.earshot.files.CsvRows.Row;
import dev.earshot.model.Refusal;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a churn trace from CSV, for the simulator and the operator. */
public final class ChurnTraceFile {
  private static final List<String> COLUMNS = List.of("time", "event", "peer");
  private static final Pattern TIME = Pattern.compile("(\\d.{0,40}?)\\h?(ms|s|m|h|d|)");
  private static final Map<String, Long> MILLIS =
      Map.of("", 1L, "ms", 1L, "s", 1_000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
  private static final Map<String, Event> EVENTS =
      Map.of(
          "join", Event.JOIN,
          "add", Event.JOIN,
          "leave", Event.LEAVE,
          "crash", Event.CRASH,
          "remove", Event.CRASH);

  private final char delimiter;
  private final List<String> header;
  private final List<DecimalSeparator> marks;

  private ChurnTraceFile(char delimiter, List<String> header, List<Row> rows) {
    this.delimiter = delimiter;
    this.header = header;
    List<DecimalSeparator> fitting =
        DecimalSeparator.fitting(
            rows.stream()
                .map(row -> TIME.matcher(word(cell(row, "time"))))
                .filter(Matcher::matches)
                .map(time -> time.group(1))
                .toList());
    this.marks = fitting.isEmpty() ? List.of(DecimalSeparator.values()) : fitting;
  }

  /** With a header, the columns may come in any order, and beside others. */
  public static ChurnTrace read(TextFile file) {
    CsvRows csv = CsvRows.of(file);
    List<Row> above = csv.rows().stream().takeWhile(row -> !isStep(row) && !isHeader(row)).toList();
    List<Row> table = csv.rows().subList(above.size(), csv.rows().size());
    boolean hasHeader = !table.isEmpty() && isHeader(table.get(0));
    for (Row row : above) {
      if (!hasHeader && row.filled() >= COLUMNS.size()) {
        throw file.error(
            row.line(), "expected the header time,event,peer, and found " + row.cells());
      }
      file.note(row.line(), "skipped as a title");
    }
    List<String> header = hasHeader ? words(table.get(0)) : COLUMNS;
    List<Row> rows = table.stream().filter(row -> !words(row).equals(header)).toList();
    if (rows.isEmpty()) {
      throw file.error("holds no rows of time,event,peer");
    }
    var reader = new ChurnTraceFile(csv.delimiter(), header, rows);
    return new ChurnTrace(
        rows.stream().map(row -> file.at(row.line(), () -> reader.step(row))).toList());
  }

  private static boolean isHeader(Row row) {
    return words(row).containsAll(COLUMNS);
  }

  /** Whether the row looks like a step, even a faulty one, rather than like a title. */
  private static boolean isStep(Row row) {
    return words(row).stream().anyMatch(EVENTS::containsKey)
        || (row.filled() > 1 && TIME.matcher(word(row.cell(0))).matches());
  }

  private Step step(Row row) {
    String peer = cell(row, "peer").strip();
    if (peer.isEmpty() || row.cells().size() > header.size()) {
      throw Refusal.invalid("expected time, event and peer, and found " + row.cells());
    }
    Event event = EVENTS.get(word(cell(row, "event")));
    if (event == null) {
      throw Refusal.invalid(
          "the event \"" + cell(row, "event") + "\" is none of join, add, leave, crash and remove");
    }
    return new Step(
        millis(cell(row, "time")), event, Normalizer.normalize(peer, Normalizer.Form.NFC));
  }

  private long millis(String text) {
    Matcher time = TIME.matcher(word(text));
    List<BigDecimal> readings =
        time.matches()
            ? marks.stream().flatMap(mark -> mark.read(time.group(1)).stream()).distinct().toList()
            : List.of();
    if (readings.isEmpty()) {
      throw Refusal.invalid(
          "the time \"" + text + "\" is neither milliseconds nor a number with ms, s, m, h or d");
    }
    long unit = MILLIS.getOrDefault(time.group(2), 1L);
    // A time such as 1.500s, with a unit and no hint of decimal commas, is read with a decimal
    // point.
    if (readings.size() > 1 && (unit == 1 || text.contains(",") || delimiter == ';')) {
      throw Refusal.invalid(
          "the time \"%s\" could be a decimal or thousands; write it as %s or as %s"
              .formatted(
                  text, time.group(1) + "0" + time.group(2), time.group().replaceAll("[.,]", "")));
    }
    return readings
        .get(0)
        .multiply(BigDecimal.valueOf(unit))
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }

  private String cell(Row row, String column) {
    return row.cell(header.indexOf(column));
  }

  private static List<String> words(Row row) {
    return row.cells().stream().map(ChurnTraceFile::word).toList();
  }

  private static String word(String cell) {
    return cell.strip().toLowerCase(Locale.ROOT);
  }
}

package dev.earshot.cli.input;

import static java.util.stream.Collectors.toSet;

import dev.earshot.files.CsvRecordMapper;
import dev.earshot.files.CsvTable;
import dev.earshot.files.DecimalSeparator;
import dev.earshot.model.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that settle what a CSV file leaves ambiguous: text columns and the decimal mark. */
public final class CsvOptions {
  @Option(
      names = "--text-column",
      paramLabel = "NAME",
      description = "A CSV column that is text, though it looks like numbers. Repeat for more.")
  List<String> textColumns = new ArrayList<>();

  @Option(
      names = "--decimal-mark",
      paramLabel = "point|comma",
      description = "Whether CSV fields are written 1.5 or 1,5. Default: as the numbers show.")
  @Nullable String decimalMark;

  CsvRecordMapper recordsOf(CsvTable table, Integer... alsoText) {
    Stream<Integer> named = textColumns.stream().map(table::column);
    return new CsvRecordMapper(
        table,
        Stream.concat(named, Stream.of(alsoText)).collect(toSet()),
        Optional.ofNullable(decimalMark).map(CsvOptions::mark));
  }

  private static DecimalSeparator mark(String name) {
    return switch (name) {
      case "point", "." -> DecimalSeparator.POINT;
      case "comma", "," -> DecimalSeparator.COMMA;
      default -> throw Refusal.invalid("--decimal-mark must be point or comma, not " + name);
    };
  }
}

package dev.earshot.cli.input;

import dev.earshot.files.TextFile;
import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;

/** Reads JSON Lines, and tells them from the other forms that a file may have. */
public final class JsonLines {
  private static final Pattern ARRAY = Pattern.compile("\\[\\s*+([{\"\\]]|\\z)");

  private JsonLines() {}

  /** Whether the file is JSON Lines. Throws for JSON that is not one object a line. */
  public static boolean isJsonLines(TextFile file) {
    List<TextFile.Line> first = file.lines(1);
    if (first.isEmpty()) {
      return true;
    }
    String start = first.get(0).text().strip();
    if (ARRAY.matcher(start).lookingAt()) {
      throw file.error(
          first.get(0).number(),
          "starts a JSON array; write one object a line, as `jq -c '.[]'` does");
    }
    if (start.equals("{")) {
      throw file.error(
          first.get(0).number(),
          "starts indented JSON; write one object a line, as `jq -c .` does");
    }
    return start.startsWith("{") || hasJsonExtension(file);
  }

  public static boolean hasJsonExtension(TextFile file) {
    return file.hasExtension("jsonl", "ndjson", "json");
  }

  /** Reads the first lines, and notes the fields that a converter seems to have put in quotes. */
  static <T> List<T> read(
      TextFile file,
      int limit,
      Function<TextFile.Line, T> reader,
      Function<T, Map<String, Value>> fieldsOf) {
    List<T> items = new ArrayList<>();
    var quoted = new NumericStringFieldDetector();
    for (TextFile.Line line : file.lines(limit)) {
      T item = file.at(line.number(), () -> reader.apply(line));
      quoted.add(line.number(), fieldsOf.apply(item));
      items.add(item);
    }
    quoted.noteIn(file);
    return items;
  }
}

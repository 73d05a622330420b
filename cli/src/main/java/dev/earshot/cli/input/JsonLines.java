package dev.earshot.cli.input;

import dev.earshot.files.TextFile;
import java.util.List;
import java.util.regex.Pattern;

/** Tells JSON Lines from the other forms that a file may have. */
public final class JsonLines {
  private static final Pattern ARRAY = Pattern.compile("\\[\\s*+([{\"\\]]|\\z)");

  private JsonLines() {}

  /** Refuses JSON that is not one object a line. */
  public static boolean isFormOf(TextFile file) {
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
    return start.startsWith("{") || isNamedSo(file);
  }

  public static boolean isNamedSo(TextFile file) {
    return file.hasExtension("jsonl", "ndjson", "json");
  }
}

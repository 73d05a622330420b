package dev.earshot.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A folder of processes' logs. */
public record LogFolder(Path dir) {
  /** A stack trace, an error, or a word about exporting telemetry, as no collector is set. */
  private static final Pattern ALARMING =
      Pattern.compile(
          "^\\s+at \\S+\\(|\\b(ERROR|SEVERE)\\b|OutOfMemoryError|(?i:to export|exporter)");

  /** Vert.x says this, with a stack trace, of a process that was frozen or starved of CPU. */
  private static final Pattern PAUSE_WARNING =
      Pattern.compile("(?m)^.*\\[BlockedThreadChecker].*\\R(?:\\tat .*\\R)*+");

  public long lineCount() throws IOException {
    long count = 0;
    for (Path file : files()) {
      count += read(file).lines().count();
    }
    return count;
  }

  /** The first few of each log, leaving aside what one of these patterns matches. */
  public List<String> alarmingLines(Pattern... expected) throws IOException {
    List<String> lines = new ArrayList<>();
    for (Path file : files()) {
      String text = PAUSE_WARNING.matcher(read(file)).replaceAll("");
      for (Pattern pattern : expected) {
        text = pattern.matcher(text).replaceAll("");
      }
      text.lines()
          .filter(ALARMING.asPredicate())
          .limit(3)
          .forEach(line -> lines.add(file.getFileName() + ": " + line));
    }
    return lines;
  }

  void copyTo(Path target) throws IOException {
    Files.createDirectories(target);
    for (Path file : files()) {
      Files.copy(file, target.resolve(file.getFileName()), REPLACE_EXISTING);
    }
  }

  /** Tolerates a character that is only half written. */
  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }

  private List<Path> files() throws IOException {
    try (Stream<Path> files = Files.list(dir)) {
      return files.filter(file -> file.toString().endsWith(".log")).sorted().toList();
    }
  }
}

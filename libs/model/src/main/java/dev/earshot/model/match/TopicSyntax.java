package dev.earshot.model.match;

import dev.earshot.model.InputLimit;
import java.util.ArrayList;
import java.util.List;

/** Parses and prints the dot-separated segments of topics and topic patterns. */
final class TopicSyntax {
  static final String WILDCARD = "*";

  private TopicSyntax() {}

  static List<String> parse(String text, boolean wildcards) {
    InputLimit.TOPIC.check(text.startsWith(".") ? text.substring(1) : text);
    TextScanner scanner = new TextScanner("topic", text);
    scanner.take(".");
    if (scanner.atEnd()) {
      return List.of();
    }
    List<String> segments = new ArrayList<>();
    do {
      segments.add(segment(scanner, wildcards));
    } while (scanner.take("."));
    InputLimit.TOPIC_SEGMENTS.check(segments.size());
    return List.copyOf(segments);
  }

  /** Checks the length again, as normalizing can add to it. */
  static String join(List<String> segments) {
    String text = String.join(".", segments);
    InputLimit.TOPIC.check(text);
    return text;
  }

  private static String segment(TextScanner scanner, boolean wildcards) {
    int start = scanner.position();
    String segment = scanner.takeWhile(c -> c != '.');
    if (segment.isEmpty()) {
      throw scanner.expected("a segment");
    }
    int star = segment.indexOf('*');
    if (star >= 0 && !wildcards) {
      throw scanner.expected(start + star, "a segment without \"*\", which is for subscriptions");
    }
    if (star >= 0 && !segment.equals(WILDCARD)) {
      throw scanner.expected(start + star, "\"*\" to be a whole segment");
    }
    return UnicodeText.normalize(segment);
  }
}

package dev.earshot.model.match;

import dev.earshot.model.Limit;
import java.util.ArrayList;
import java.util.List;

/** The syntax that topics and topic patterns share. */
final class TopicSyntax {
  static final String WILDCARD = "*";

  private TopicSyntax() {}

  static List<String> parse(String text, boolean wildcards) {
    Limit.TOPIC.check(text.startsWith(".") ? text.substring(1) : text);
    TextScanner source = new TextScanner("topic", text);
    source.take(".");
    if (source.atEnd()) {
      return List.of();
    }
    List<String> segments = new ArrayList<>();
    do {
      segments.add(segment(source, wildcards));
    } while (source.take("."));
    Limit.TOPIC_SEGMENTS.check(segments.size());
    return List.copyOf(segments);
  }

  /** Checks the length again, as normalizing can add to it. */
  static String join(List<String> segments) {
    String text = String.join(".", segments);
    Limit.TOPIC.check(text);
    return text;
  }

  private static String segment(TextScanner source, boolean wildcards) {
    int start = source.position();
    String segment = source.takeWhile(c -> c != '.');
    if (segment.isEmpty()) {
      throw source.expected("a segment");
    }
    int star = segment.indexOf('*');
    if (star >= 0 && !wildcards) {
      throw source.expected(start + star, "a segment without \"*\", which is for subscriptions");
    }
    if (star >= 0 && !segment.equals(WILDCARD)) {
      throw source.expected(start + star, "\"*\" to be a whole segment");
    }
    return UnicodeText.normalize(segment);
  }
}

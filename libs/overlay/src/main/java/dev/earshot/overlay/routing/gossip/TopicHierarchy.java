package dev.earshot.overlay.routing.gossip;

import dev.earshot.model.match.TopicPattern;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds the ancestors of a topic. A group is named by its topic's text, so these name groups too.
 */
final class TopicHierarchy {
  static final String ROOT = "";

  private TopicHierarchy() {}

  /**
   * The topic's ancestors from the root down, and then itself. An index is a number of segments.
   */
  static List<String> of(String topic) {
    List<String> lineage = new ArrayList<>(List.of(ROOT));
    for (int dot = topic.indexOf('.'); dot >= 0; dot = topic.indexOf('.', dot + 1)) {
      lineage.add(topic.substring(0, dot));
    }
    if (!topic.isEmpty()) {
      lineage.add(topic);
    }
    return lineage;
  }

  /** The nearest proper ancestor that passes the test, or null if none does. */
  static @Nullable String nearestAbove(String topic, Predicate<String> test) {
    String wider = topic;
    while (!wider.isEmpty()) {
      wider = wider.substring(0, Math.max(0, wider.lastIndexOf('.')));
      if (test.test(wider)) {
        return wider;
      }
    }
    return null;
  }

  /** The segments before the first wildcard. */
  static String literalPrefix(TopicPattern pattern) {
    String text = pattern.toString();
    int wildcard = text.indexOf('*');
    return wildcard < 0 ? text : text.substring(0, Math.max(0, wildcard - 1));
  }
}

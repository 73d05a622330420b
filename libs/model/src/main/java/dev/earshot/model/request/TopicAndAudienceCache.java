package dev.earshot.model.request;

import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Topic;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * Caches parsed topics and audiences, which repeat from one message to the next. Not thread-safe.
 */
public final class TopicAndAudienceCache {
  private static final int MAX_KEPT = 256;

  private final Map<String, Topic> topics = new HashMap<>();
  private final Map<String, Audience> audiences = new HashMap<>();

  public Topic topic(String text) {
    return recall(topics, text, Topic::parse);
  }

  public Audience audience(String text) {
    return recall(audiences, text, Audience::parse);
  }

  private static <T> T recall(Map<String, T> kept, String text, Function<String, T> parser) {
    T known = kept.get(text);
    if (known != null) {
      return known;
    }
    if (kept.size() > MAX_KEPT) {
      kept.clear();
    }
    return kept.computeIfAbsent(text, parser);
  }
}

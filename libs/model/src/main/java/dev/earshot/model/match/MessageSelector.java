package dev.earshot.model.match;

import dev.earshot.v1.Value;
import java.util.Map;

/** Decides which messages a subscription gets, from its topic pattern, attributes and filter. */
public record MessageSelector(TopicPattern topic, Attributes attributes, Filter filter) {
  /** Whether the subscription gets a message with this topic, audience and fields. */
  public boolean selects(Topic published, Audience audience, Map<String, Value> fields) {
    return topic.covers(published) && audience.selects(attributes) && filter.accepts(fields);
  }
}

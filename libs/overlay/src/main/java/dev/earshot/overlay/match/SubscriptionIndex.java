package dev.earshot.overlay.match;

import dev.earshot.v1.Value;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;

/** Finds the subscriptions that get a message. For one thread. */
public final class SubscriptionIndex<T> {
  private final Map<T, Selector> selectors = new LinkedHashMap<>();

  public void put(T key, Selector selector) {
    selectors.put(key, selector);
  }

  public void remove(T key) {
    selectors.remove(key);
  }

  public int size() {
    return selectors.size();
  }

  public void forEachMatch(
      Topic topic, Audience audience, Map<String, Value> fields, Consumer<T> action) {
    selectors.entrySet().stream()
        .filter(entry -> entry.getValue().selects(topic, audience, fields))
        .map(Map.Entry::getKey)
        .toList()
        .forEach(action);
  }
}

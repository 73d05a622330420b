package dev.earshot.model.match;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** A map from strings that finds the keys which occur as substrings of a text. */
final class SubstringIndex<V> {
  private final Map<String, V> entries = new HashMap<>();
  private final Map<Integer, Integer> countByLength = new TreeMap<>();
  private int sumOfLengths;

  boolean isEmpty() {
    return entries.isEmpty();
  }

  V getOrAdd(String fragment, Supplier<V> newValue) {
    if (!entries.containsKey(fragment)
        && countByLength.merge(fragment.length(), 1, Integer::sum) == 1) {
      sumOfLengths += fragment.length();
    }
    return entries.computeIfAbsent(fragment, unused -> newValue.get());
  }

  /** The fragment must be there. */
  void remove(String fragment) {
    entries.remove(fragment);
    if (countByLength.computeIfPresent(fragment.length(), (length, n) -> n > 1 ? n - 1 : null)
        == null) {
      sumOfLengths -= fragment.length();
    }
  }

  /** Visits each entry whose key is in the text once. Stops, with false, when the visitor does. */
  boolean visit(String text, Predicate<V> visitor) {
    // Use the cheaper search. For each character of the text, one costs a step for each key, and
    // the other a substring of each distinct key length.
    if (entries.size() <= sumOfLengths) {
      return entries.entrySet().stream()
          .allMatch(entry -> !text.contains(entry.getKey()) || visitor.test(entry.getValue()));
    }
    Set<String> seen = new HashSet<>();
    for (int length : countByLength.keySet()) {
      for (int start = 0; start + length <= text.length(); start++) {
        String fragment = text.substring(start, start + length);
        V value = entries.get(fragment);
        if (value != null && seen.add(fragment) && !visitor.test(value)) {
          return false;
        }
      }
    }
    return true;
  }
}

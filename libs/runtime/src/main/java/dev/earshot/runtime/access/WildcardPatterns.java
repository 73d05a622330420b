package dev.earshot.runtime.access;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Patterns for subjects or attributes, in which {@code *} stands for any text. */
final class WildcardPatterns {
  private final Set<String> literals = new HashSet<>();

  /** Each pattern that has stars, as the text before, between and after them. */
  private final List<String[]> starred = new ArrayList<>();

  WildcardPatterns(List<String> patterns) {
    for (String pattern : new HashSet<>(patterns)) {
      if (pattern.contains("*")) {
        starred.add(pattern.split("\\*", -1));
      } else {
        literals.add(pattern);
      }
    }
  }

  boolean matches(String text) {
    if (literals.contains(text)) {
      return true;
    }
    for (String[] parts : starred) {
      if (matches(parts, text)) {
        return true;
      }
    }
    return false;
  }

  /** Takes the earliest match of each part. No later one can do better, so it never backtracks. */
  private static boolean matches(String[] parts, String text) {
    if (!text.startsWith(parts[0])) {
      return false;
    }
    int at = parts[0].length();
    for (int i = 1; i < parts.length - 1; i++) {
      int found = text.indexOf(parts[i], at);
      if (found < 0) {
        return false;
      }
      at = found + parts[i].length();
    }
    String last = parts[parts.length - 1];
    return text.length() - last.length() >= at && text.endsWith(last);
  }
}

package dev.earshot.peer.access;

import java.util.List;

/** Patterns for subjects or attributes, in which {@code *} stands for any text. */
final class Patterns {
  /** Each pattern as the text before, between and after its stars. */
  private final List<String[]> patterns;

  Patterns(List<String> patterns) {
    this.patterns = patterns.stream().map(pattern -> pattern.split("\\*", -1)).toList();
  }

  boolean matches(String text) {
    for (String[] parts : patterns) {
      if (matches(parts, text)) {
        return true;
      }
    }
    return false;
  }

  /** The first place where a part fits is as good as any later one, so nothing is tried twice. */
  private static boolean matches(String[] parts, String text) {
    if (parts.length == 1) {
      return text.equals(parts[0]);
    }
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

package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The topics that a subscription wants, such as {@code orders.*.paid}. */
public final class TopicPattern {
  private final List<String> segments;
  private final boolean exact;
  private final String text;

  private TopicPattern(List<String> segments, boolean exact) {
    this.segments = segments;
    this.exact = exact;
    this.text = TopicSyntax.join(segments);
  }

  /** An exact pattern leaves out the topics below it. */
  public static TopicPattern parse(String text, boolean exact) {
    return new TopicPattern(TopicSyntax.parse(text, /* wildcards= */ true), exact);
  }

  public boolean covers(Topic topic) {
    return covers(topic.segments());
  }

  /** Whether this covers each topic that the other covers. */
  public boolean covers(TopicPattern other) {
    return (other.exact || !exact) && covers(other.segments);
  }

  private boolean covers(List<String> actual) {
    if (exact ? actual.size() != segments.size() : actual.size() < segments.size()) {
      return false;
    }
    for (int i = 0; i < segments.size(); i++) {
      String wanted = segments.get(i);
      if (!wanted.equals(actual.get(i)) && !wanted.equals(TopicSyntax.WILDCARD)) {
        return false;
      }
    }
    return true;
  }

  /** The narrowest pattern that covers both. */
  public TopicPattern span(TopicPattern other) {
    if (covers(other)) {
      return this;
    }
    List<String> shared = new ArrayList<>();
    for (int i = 0; i < Math.min(segments.size(), other.segments.size()); i++) {
      String mine = segments.get(i);
      shared.add(mine.equals(other.segments.get(i)) ? mine : TopicSyntax.WILDCARD);
    }
    return new TopicPattern(
        List.copyOf(shared), exact && other.exact && segments.size() == other.segments.size());
  }

  public boolean exact() {
    return exact;
  }

  List<String> segments() {
    return segments;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TopicPattern pattern
        && exact == pattern.exact
        && text.equals(pattern.text);
  }

  @Override
  public int hashCode() {
    return 31 * text.hashCode() + Boolean.hashCode(exact);
  }

  /** Printed as a topic is, so it does not show {@link #exact}. */
  @Override
  public String toString() {
    return text;
  }
}

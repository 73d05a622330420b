package dev.earshot.model.match;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a message is about, such as {@code orders.eu.paid}. */
public final class Topic {
  private final List<String> segments;
  private final String text;

  private Topic(List<String> segments) {
    this.segments = segments;
    this.text = TopicSyntax.join(segments);
  }

  public static Topic parse(String text) {
    return new Topic(TopicSyntax.parse(text, /* wildcards= */ false));
  }

  List<String> segments() {
    return segments;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Topic topic && text.equals(topic.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  /** In NFC and without a leading dot. The root is empty. */
  @Override
  public String toString() {
    return text;
  }
}

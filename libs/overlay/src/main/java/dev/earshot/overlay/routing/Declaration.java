package dev.earshot.overlay.routing;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.Selector;
import dev.earshot.model.match.TopicPattern;

/** What a topology is told of a member. Members that are alike make equal declarations. */
public record Declaration(Kind kind, TopicPattern topic, Attributes attributes, Filter filter) {
  private static final TopicPattern ANY_TOPIC = TopicPattern.parse("", /* exact= */ false);

  /** Subscriptions take messages, and advertisements take queries. */
  public enum Kind {
    SUBSCRIPTION,
    ADVERTISEMENT
  }

  public static Declaration subscription(Selector selector) {
    return new Declaration(
        Kind.SUBSCRIPTION, selector.topic(), selector.attributes(), selector.filter());
  }

  public static Declaration advertisement(Attributes attributes, Filter filter) {
    return new Declaration(Kind.ADVERTISEMENT, ANY_TOPIC, attributes, filter);
  }

  public Declaration with(Attributes others) {
    return new Declaration(kind, topic, others, filter);
  }
}

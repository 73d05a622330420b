package dev.earshot.overlay.routing;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.TopicPattern;

/** What a member wants, as its topology is told. Members that are alike make equal ones. */
public record MemberDeclaration(
    Kind kind, TopicPattern topic, Attributes attributes, Filter filter) {
  private static final TopicPattern ANY_TOPIC = TopicPattern.parse("", /* exact= */ false);

  /** Subscriptions take messages, and advertisements take queries. */
  public enum Kind {
    SUBSCRIPTION,
    ADVERTISEMENT
  }

  public static MemberDeclaration subscription(MessageSelector selector) {
    return new MemberDeclaration(
        Kind.SUBSCRIPTION, selector.topic(), selector.attributes(), selector.filter());
  }

  public static MemberDeclaration advertisement(Attributes attributes, Filter filter) {
    return new MemberDeclaration(Kind.ADVERTISEMENT, ANY_TOPIC, attributes, filter);
  }

  public MemberDeclaration with(Attributes others) {
    return new MemberDeclaration(kind, topic, others, filter);
  }
}

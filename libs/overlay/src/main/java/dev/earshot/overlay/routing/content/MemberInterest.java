package dev.earshot.overlay.routing.content;

import com.google.protobuf.CodedOutputStream;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.MemberDeclaration.Kind;
import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.wire.content.Change;
import dev.earshot.wire.content.Entry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one member wants, by topic, attributes and filter, or an over-approximation of what several
 * members of one kind want. Summaries are sets of these.
 */
final class MemberInterest {
  /** The longest filter that widening makes. */
  private static final int WIDE_FILTER_BYTES = 256;

  private static final TopicPattern ANY_TOPIC = TopicPattern.parse("", /* exact= */ false);
  private static final Filter ANY_FIELDS = Filter.parse("");

  final Kind kind;
  final TopicPattern topic;
  final AttributeSummary attributes;
  final Filter filter;
  final long fingerprint;

  private MemberInterest(
      Kind kind, TopicPattern topic, AttributeSummary attributes, Filter filter) {
    this.kind = kind;
    this.topic = topic;
    this.attributes = attributes;
    this.filter = filter;
    long hash = Fingerprint.of(kind.name(), topic.toString(), filter.toString());
    hash = Fingerprint.mix(hash, Fingerprint.of(attributes.all().toArray(String[]::new)));
    hash = Fingerprint.mix(hash, Fingerprint.of(attributes.further().toArray(String[]::new)));
    this.fingerprint = Fingerprint.mix(hash, (topic.exact() ? 1 : 0) + (attributes.open() ? 2 : 0));
  }

  static MemberInterest of(MemberDeclaration member) {
    AttributeSummary attributes =
        new AttributeSummary(member.attributes().asList(), List.of(), false);
    return new MemberInterest(member.kind(), member.topic(), attributes, member.filter());
  }

  /** Parses an entry from the wire. Throws a refusal if no member could have declared it. */
  static MemberInterest read(Entry entry) {
    return new MemberInterest(
        entry.getAdvertisement() ? Kind.ADVERTISEMENT : Kind.SUBSCRIPTION,
        TopicPattern.parse(entry.getTopic(), entry.getExact()),
        new AttributeSummary(
            Attributes.of(entry.getAttributesList()).asList(),
            List.copyOf(entry.getFurtherAttributesList()),
            entry.getAnyAttribute()),
        Filter.parse(entry.getFilter()));
  }

  /** An interest that covers all of these. There must be at least one, and all of the same kind. */
  static MemberInterest spanning(List<MemberInterest> interests) {
    return new MemberInterest(
        interests.get(0).kind,
        interests.stream().map(it -> it.topic).reduce(TopicPattern::span).orElseThrow(),
        AttributeSummary.spanning(interests.stream().map(it -> it.attributes).toList()),
        Filter.spanning(interests.stream().map(it -> it.filter).toList(), WIDE_FILTER_BYTES));
  }

  Entry write() {
    return Entry.newBuilder()
        .setAdvertisement(kind == Kind.ADVERTISEMENT)
        .setTopic(topic.toString())
        .setExact(topic.exact())
        .addAllAttributes(attributes.all())
        .addAllFurtherAttributes(attributes.further())
        .setAnyAttribute(attributes.open())
        .setFilter(filter.toString())
        .build();
  }

  /** Its encoded size in a {@link Change}. */
  int bytes() {
    return CodedOutputStream.computeMessageSize(Change.ADDED_FIELD_NUMBER, write());
  }

  /**
   * True only if this selects every wave that the other selects. A wrong true would lose messages,
   * while a wrong false only makes a summary longer.
   */
  boolean covers(MemberInterest other) {
    return kind == other.kind
        && attributes.covers(other.attributes)
        && topic.covers(other.topic)
        // The quickest way to rule out most pairs.
        && filter.intersects(other.filter)
        && (kind == Kind.SUBSCRIPTION
            ? filter.covers(other.filter)
            : filter.standsFor(other.filter));
  }

  /**
   * This interest, widened as far as it takes to fit: first its filter, then its attributes, and
   * last its topic.
   */
  MemberInterest within(int maxBytes) {
    if (bytes() <= maxBytes) {
      return this;
    }
    Filter brief = Filter.spanning(List.of(filter), Math.min(WIDE_FILTER_BYTES, maxBytes / 2));
    return List.of(
            new MemberInterest(kind, topic, attributes, brief),
            new MemberInterest(kind, topic, attributes.opened(), brief),
            new MemberInterest(kind, topic, AttributeSummary.UNKNOWN, brief))
        .stream()
        .filter(wider -> wider.bytes() <= maxBytes)
        .findFirst()
        .orElseGet(() -> new MemberInterest(kind, ANY_TOPIC, AttributeSummary.UNKNOWN, ANY_FIELDS));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof MemberInterest that
        && fingerprint == that.fingerprint
        && kind == that.kind
        && topic.equals(that.topic)
        && attributes.equals(that.attributes)
        && filter.equals(that.filter);
  }

  @Override
  public int hashCode() {
    return Long.hashCode(fingerprint);
  }

  /**
   * {@link SummaryWidener} sorts by this text: the more alike two are, the longer their common
   * prefix.
   */
  @Override
  public String toString() {
    return String.join(
        " ",
        kind.name(),
        topic.toString(),
        attributes.all().toString(),
        filter.toString(),
        attributes.open() ? "any" : attributes.further().toString());
  }
}

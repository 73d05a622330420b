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

/** An entry of a summary: what one member wants, or a bound on what several of one kind want. */
final class MemberInterest {
  /** The longest filter that widening makes. */
  private static final int WIDE_FILTER_BYTES = 256;

  private static final TopicPattern ANY_TOPIC = TopicPattern.parse("", /* exact= */ false);
  private static final Filter ANY_FIELDS = Filter.parse("");

  final Kind kind;
  final TopicPattern topic;
  final AttributeSummary traits;
  final Filter filter;
  final long fingerprint;

  private MemberInterest(Kind kind, TopicPattern topic, AttributeSummary traits, Filter filter) {
    this.kind = kind;
    this.topic = topic;
    this.traits = traits;
    this.filter = filter;
    long hash = Fingerprint.of(kind.name(), topic.toString(), filter.toString());
    hash = Fingerprint.mix(hash, Fingerprint.of(traits.all().toArray(String[]::new)));
    hash = Fingerprint.mix(hash, Fingerprint.of(traits.further().toArray(String[]::new)));
    this.fingerprint = Fingerprint.mix(hash, (topic.exact() ? 1 : 0) + (traits.open() ? 2 : 0));
  }

  static MemberInterest of(MemberDeclaration member) {
    AttributeSummary traits = new AttributeSummary(member.attributes().asList(), List.of(), false);
    return new MemberInterest(member.kind(), member.topic(), traits, member.filter());
  }

  /** Throws a refusal for what no member can have declared. */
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

  /** One that wants whatever these want. There must be one, and all of the same kind. */
  static MemberInterest spanning(List<MemberInterest> interests) {
    return new MemberInterest(
        interests.get(0).kind,
        interests.stream().map(it -> it.topic).reduce(TopicPattern::span).orElseThrow(),
        AttributeSummary.spanning(interests.stream().map(it -> it.traits).toList()),
        Filter.spanning(interests.stream().map(it -> it.filter).toList(), WIDE_FILTER_BYTES));
  }

  Entry write() {
    return Entry.newBuilder()
        .setAdvertisement(kind == Kind.ADVERTISEMENT)
        .setTopic(topic.toString())
        .setExact(topic.exact())
        .addAllAttributes(traits.all())
        .addAllFurtherAttributes(traits.further())
        .setAnyAttribute(traits.open())
        .setFilter(filter.toString())
        .build();
  }

  /** The room that it takes in a letter. */
  int bytes() {
    return CodedOutputStream.computeMessageSize(Change.ADDED_FIELD_NUMBER, write());
  }

  /** True only if this wants each wave that the other wants. */
  boolean covers(MemberInterest other) {
    return kind == other.kind
        && traits.covers(other.traits)
        && topic.covers(other.topic)
        // The quickest way to rule out most pairs.
        && filter.intersects(other.filter)
        && (kind == Kind.SUBSCRIPTION
            ? filter.covers(other.filter)
            : filter.standsFor(other.filter));
  }

  /** This one, with as much forgotten as it takes to fit. */
  MemberInterest within(int mostBytes) {
    if (bytes() <= mostBytes) {
      return this;
    }
    Filter brief = Filter.spanning(List.of(filter), Math.min(WIDE_FILTER_BYTES, mostBytes / 2));
    return List.of(
            new MemberInterest(kind, topic, traits, brief),
            new MemberInterest(kind, topic, traits.opened(), brief),
            new MemberInterest(kind, topic, AttributeSummary.UNKNOWN, brief))
        .stream()
        .filter(wider -> wider.bytes() <= mostBytes)
        .findFirst()
        .orElseGet(() -> new MemberInterest(kind, ANY_TOPIC, AttributeSummary.UNKNOWN, ANY_FIELDS));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof MemberInterest that
        && fingerprint == that.fingerprint
        && kind == that.kind
        && topic.equals(that.topic)
        && traits.equals(that.traits)
        && filter.equals(that.filter);
  }

  @Override
  public int hashCode() {
    return Long.hashCode(fingerprint);
  }

  /** The more alike two are, the longer the start that these texts share. */
  @Override
  public String toString() {
    return String.join(
        " ",
        kind.name(),
        topic.toString(),
        traits.all().toString(),
        filter.toString(),
        traits.open() ? "any" : traits.further().toString());
  }
}

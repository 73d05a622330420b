package dev.earshot.overlay.routing.content;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.SubscriptionIndex;
import dev.earshot.overlay.routing.MemberDeclaration.Kind;
import dev.earshot.overlay.routing.SteeredContent;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What a parent knows of the members behind the link to one child. */
final class ChildSummary {
  private final Set<MemberInterest> entries = new LinkedHashSet<>();
  private final SubscriptionIndex<MemberInterest> indexed = new SubscriptionIndex<>();

  /** What the index cannot hold: advertisements, and entries for members of mixed attributes. */
  private final Set<MemberInterest> scanned = new LinkedHashSet<>();

  Collection<MemberInterest> entries() {
    return entries;
  }

  /** Returns whether it is new. */
  boolean add(MemberInterest entry) {
    if (entry.kind == Kind.SUBSCRIPTION && entry.traits.isExact()) {
      indexed.put(
          entry, new MessageSelector(entry.topic, Attributes.of(entry.traits.all()), entry.filter));
    } else {
      scanned.add(entry);
    }
    return entries.add(entry);
  }

  /** Returns whether it was there. */
  boolean remove(MemberInterest entry) {
    indexed.remove(entry);
    scanned.remove(entry);
    return entries.remove(entry);
  }

  /** The parcels of the cargo that a member here may want. */
  BitSet wanted(SteeredContent content) {
    List<Filter> filters =
        scanned.stream()
            .filter(entry -> entry.kind == content.kind() && entry.topic.covers(content.topic()))
            .filter(entry -> entry.traits.mayBeSelectedBy(content.audience()))
            .map(entry -> entry.filter)
            .toList();
    if (content.kind() == Kind.ADVERTISEMENT) {
      return content.select(fields -> filters.stream().anyMatch(content.query()::intersects));
    }
    return content.select(
        fields ->
            indexed.anyMatch(content.topic(), content.audience(), fields)
                || filters.stream().anyMatch(filter -> filter.accepts(fields)));
  }
}

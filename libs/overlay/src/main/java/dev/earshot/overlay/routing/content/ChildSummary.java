package dev.earshot.overlay.routing.content;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.SubscriptionIndex;
import dev.earshot.overlay.routing.MemberDeclaration.Kind;
import dev.earshot.overlay.routing.RoutingFields;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** A parent's copy of one child's summary, indexed to decide which waves go down to that child. */
final class ChildSummary {
  private final Set<MemberInterest> entries = new LinkedHashSet<>();
  private final SubscriptionIndex<MemberInterest> indexed = new SubscriptionIndex<>();

  /**
   * Entries that the index cannot hold: advertisements, and those whose members' attributes differ.
   */
  private final Set<MemberInterest> scanned = new LinkedHashSet<>();

  Collection<MemberInterest> entries() {
    return entries;
  }

  /** Returns whether it is new. */
  boolean add(MemberInterest entry) {
    if (entry.kind == Kind.SUBSCRIPTION && entry.attributes.isExact()) {
      indexed.put(
          entry,
          new MessageSelector(entry.topic, Attributes.of(entry.attributes.all()), entry.filter));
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

  /** The parcels of the wave that a member at or below the child may want. */
  BitSet wanted(RoutingFields content) {
    List<Filter> filters =
        scanned.stream()
            .filter(entry -> entry.kind == content.kind() && entry.topic.covers(content.topic()))
            .filter(entry -> entry.attributes.mayBeSelectedBy(content.audience()))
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

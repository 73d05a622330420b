package dev.earshot.overlay.routing.content;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.Selector;
import dev.earshot.model.match.SubscriptionIndex;
import dev.earshot.overlay.routing.Cargo;
import dev.earshot.overlay.routing.Declaration.Kind;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What a parent knows of the members behind the link to one child. */
final class Summary {
  private final Set<Interest> entries = new LinkedHashSet<>();
  private final SubscriptionIndex<Interest> indexed = new SubscriptionIndex<>();

  /** What the index cannot hold: advertisements, and entries for members of mixed attributes. */
  private final Set<Interest> scanned = new LinkedHashSet<>();

  Collection<Interest> entries() {
    return entries;
  }

  /** Returns whether it is new. */
  boolean add(Interest entry) {
    if (entry.kind == Kind.SUBSCRIPTION && entry.traits.isExact()) {
      indexed.put(
          entry, new Selector(entry.topic, Attributes.of(entry.traits.all()), entry.filter));
    } else {
      scanned.add(entry);
    }
    return entries.add(entry);
  }

  /** Returns whether it was there. */
  boolean remove(Interest entry) {
    indexed.remove(entry);
    scanned.remove(entry);
    return entries.remove(entry);
  }

  /** The parcels of the cargo that a member here may want. */
  BitSet wanted(Cargo cargo) {
    List<Filter> filters =
        scanned.stream()
            .filter(entry -> entry.kind == cargo.kind() && entry.topic.covers(cargo.topic()))
            .filter(entry -> entry.traits.mayBeSelectedBy(cargo.audience()))
            .map(entry -> entry.filter)
            .toList();
    if (cargo.kind() == Kind.ADVERTISEMENT) {
      return cargo.select(fields -> filters.stream().anyMatch(cargo.query()::intersects));
    }
    return cargo.select(
        fields ->
            indexed.anyMatch(cargo.topic(), cargo.audience(), fields)
                || filters.stream().anyMatch(filter -> filter.accepts(fields)));
  }
}

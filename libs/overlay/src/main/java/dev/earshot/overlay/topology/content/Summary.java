package dev.earshot.overlay.topology.content;

import dev.earshot.overlay.match.Attributes;
import dev.earshot.overlay.match.Filter;
import dev.earshot.overlay.match.TopicPattern;
import dev.earshot.overlay.topology.Cargo;
import dev.earshot.overlay.topology.Declaration;
import dev.earshot.overlay.topology.Declaration.Kind;
import dev.earshot.overlay.topology.steering.Fingerprint;
import dev.earshot.wire.content.Change;
import dev.earshot.wire.content.Entry;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The members behind one link. */
final class Summary {
  private final Set<Declaration> entries = new LinkedHashSet<>();
  private long fingerprint;

  Collection<Declaration> entries() {
    return entries;
  }

  long fingerprint() {
    return fingerprint;
  }

  void apply(Change change) {
    apply(
        change.getAddedList().stream().map(Summary::read).toList(),
        change.getRemovedList().stream().map(Summary::read).toList());
  }

  void apply(List<Declaration> added, List<Declaration> removed) {
    added.forEach(entry -> fingerprint += entries.add(entry) ? fingerprint(entry) : 0);
    removed.forEach(entry -> fingerprint -= entries.remove(entry) ? fingerprint(entry) : 0);
  }

  /** Makes this summary hold the given entries, and returns what that took. */
  Change become(Set<Declaration> wanted) {
    List<Declaration> added = wanted.stream().filter(it -> !entries.contains(it)).toList();
    List<Declaration> removed = entries.stream().filter(it -> !wanted.contains(it)).toList();
    apply(added, removed);
    return Change.newBuilder()
        .addAllAdded(added.stream().map(Summary::write).toList())
        .addAllRemoved(removed.stream().map(Summary::write).toList())
        .build();
  }

  /** The parcels of the cargo that a member here may want. */
  BitSet wanted(Cargo cargo) {
    List<Filter> filters =
        entries.stream()
            .filter(it -> it.kind() == cargo.kind() && it.topic().covers(cargo.topic()))
            .filter(it -> cargo.audience().selects(it.attributes()))
            .map(Declaration::filter)
            .toList();
    return cargo.select(
        fields ->
            filters.stream()
                .anyMatch(
                    filter ->
                        cargo.kind() == Kind.SUBSCRIPTION
                            ? filter.accepts(fields)
                            : filter.intersects(cargo.query())));
  }

  private static long fingerprint(Declaration entry) {
    return Fingerprint.mix(
        Fingerprint.of(entry.kind().name(), entry.topic().toString(), entry.filter().toString()),
        Fingerprint.of(entry.attributes().asList().toArray(String[]::new))
            + (entry.topic().exact() ? 1 : 0));
  }

  private static Declaration read(Entry entry) {
    return new Declaration(
        entry.getAdvertisement() ? Kind.ADVERTISEMENT : Kind.SUBSCRIPTION,
        TopicPattern.parse(entry.getTopic(), entry.getExact()),
        Attributes.of(entry.getAttributesList()),
        Filter.parse(entry.getFilter()));
  }

  private static Entry write(Declaration entry) {
    return Entry.newBuilder()
        .setAdvertisement(entry.kind() == Kind.ADVERTISEMENT)
        .setTopic(entry.topic().toString())
        .setExact(entry.topic().exact())
        .addAllAttributes(entry.attributes().asList())
        .setFilter(entry.filter().toString())
        .build();
  }
}

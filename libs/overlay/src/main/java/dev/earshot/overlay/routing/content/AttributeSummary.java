package dev.earshot.overlay.routing.content;

import dev.earshot.model.match.Audience;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Summarizes the attributes of a group of members, so that an audience can be tested against the
 * whole group. {@code a & !b} can select one of them only if some have {@code a}, and not all have
 * {@code b}.
 *
 * @param all the attributes that every member has, sorted
 * @param further the other attributes that some members have, sorted
 * @param open whether members may have any attribute, in which case {@code further} is empty
 */
record AttributeSummary(List<String> all, List<String> further, boolean open) {
  static final AttributeSummary UNKNOWN = new AttributeSummary(List.of(), List.of(), true);

  /** The summary of the union of the groups. There must be at least one. */
  static AttributeSummary spanning(List<AttributeSummary> groups) {
    List<String> all = new ArrayList<>(groups.get(0).all);
    groups.forEach(group -> all.removeIf(attribute -> !group.allHave(attribute)));
    if (groups.stream().anyMatch(AttributeSummary::open)) {
      return new AttributeSummary(List.copyOf(all), List.of(), true);
    }
    Set<String> further = new TreeSet<>();
    for (AttributeSummary group : groups) {
      further.addAll(group.all);
      further.addAll(group.further);
    }
    all.forEach(further::remove);
    return new AttributeSummary(List.copyOf(all), List.copyOf(further), false);
  }

  /** Whether all the members have the same attributes. */
  boolean isExact() {
    return !open && further.isEmpty();
  }

  AttributeSummary opened() {
    return new AttributeSummary(all, List.of(), true);
  }

  boolean mayBeSelectedBy(Audience audience) {
    return audience.maySelect(this::someHave, this::allHave);
  }

  /** Whether each audience that may select the other group may select this one. */
  boolean covers(AttributeSummary other) {
    if (isExact()) {
      return other.isExact() && all.equals(other.all);
    }
    return (open || !other.open)
        && all.stream().allMatch(other::allHave)
        && other.all.stream().allMatch(this::someHave)
        && other.further.stream().allMatch(this::someHave);
  }

  private boolean allHave(String attribute) {
    return Collections.binarySearch(all, attribute) >= 0;
  }

  private boolean someHave(String attribute) {
    return open || allHave(attribute) || Collections.binarySearch(further, attribute) >= 0;
  }
}

package dev.earshot.overlay.routing.content;

import static java.util.Comparator.comparingInt;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * The interests at and below a peer, and the few entries that stand for all of them: the most
 * general ones, widened where those would take too much room.
 */
final class CoveringSet {
  /** What one change may spend on covering, which only saves room. Widening bounds the rest. */
  private static final int MOST_STEPS = 4_000_000;

  /** What a comparison costs beside that of the filters. */
  private static final int STEPS_EACH = 2;

  /** The interests that one entry stands for. Unless it was widened, it is one of them. */
  private static final class Group {
    final Set<MemberInterest> beneath = new LinkedHashSet<>();
    MemberInterest entry;
    int withdrawals;

    Group(MemberInterest entry) {
      this.entry = entry;
    }
  }

  private final ContentSettings settings;

  /** How many of this peer and its children hold each interest. */
  private final Map<MemberInterest, Integer> holders = new HashMap<>();

  private final Map<MemberInterest, Group> groupOf = new HashMap<>();
  private final Map<MemberInterest, Group> byEntry = new LinkedHashMap<>();
  private long bytes;

  CoveringSet(ContentSettings settings) {
    this.settings = settings;
  }

  Set<MemberInterest> entries() {
    return byEntry.keySet();
  }

  /** Each of the removed must have been added. */
  void apply(Collection<MemberInterest> added, Collection<MemberInterest> removed) {
    Set<MemberInterest> uncovered = new LinkedHashSet<>();
    for (MemberInterest interest : added) {
      if (holders.merge(interest, 1, Integer::sum) == 1) {
        uncovered.add(interest);
      }
    }
    for (MemberInterest interest : removed) {
      if (holders.merge(interest, -1, Integer::sum) == 0) {
        holders.remove(interest);
        withdraw(interest, uncovered);
      }
    }
    long steps = 0;
    for (MemberInterest interest : uncovered) {
      boolean compare = settings.covering() && steps <= MOST_STEPS;
      steps += place(interest, compare);
    }
    if (bytes > settings.summaryBytes()) {
      widen();
    }
  }

  /** A widened entry is made anew once half of what it stood for has gone. */
  private void withdraw(MemberInterest interest, Set<MemberInterest> uncovered) {
    Group group = groupOf.remove(interest);
    if (group == null) {
      uncovered.remove(interest);
      return;
    }
    group.beneath.remove(interest);
    if (!group.beneath.contains(group.entry)
        && (interest.equals(group.entry) || ++group.withdrawals >= group.beneath.size())) {
      take(group.entry);
      group.beneath.forEach(groupOf::remove);
      uncovered.addAll(group.beneath);
    }
  }

  /** Returns the steps that comparing took. */
  private long place(MemberInterest interest, boolean compare) {
    long steps = 0;
    Group group = null;
    List<MemberInterest> covered = new ArrayList<>();
    for (MemberInterest entry : compare ? entries() : Set.<MemberInterest>of()) {
      steps += STEPS_EACH + entry.filter.stepsToCompare(interest.filter);
      if (entry.covers(interest)) {
        group = byEntry.get(entry);
        break;
      } else if (interest.covers(entry)) {
        covered.add(entry);
      }
    }
    if (group == null) {
      group = unite(interest, covered.stream().map(this::take).toList());
    }
    group.beneath.add(interest);
    groupOf.put(interest, group);
    return steps;
  }

  /** Leaves a quarter of the room free, so that it is seldom needed. */
  private void widen() {
    List<SummaryWidener.Merger> mergers =
        SummaryWidener.fit(entries(), settings.summaryBytes() / 4 * 3);
    Map<MemberInterest, List<Group>> wider = new LinkedHashMap<>();
    for (SummaryWidener.Merger merger : mergers) {
      if (!merger.parts().equals(List.of(merger.wide()))) {
        List<Group> groups = wider.computeIfAbsent(merger.wide(), unused -> new ArrayList<>());
        merger.parts().forEach(part -> groups.add(take(part)));
      }
    }
    wider.forEach(this::unite);
  }

  /** Puts groups that have been taken out under one entry. The largest takes in the others. */
  private Group unite(MemberInterest entry, List<Group> taken) {
    List<Group> groups = new ArrayList<>(taken);
    if (byEntry.containsKey(entry)) {
      groups.add(take(entry));
    }
    groups.sort(comparingInt(group -> group.beneath.size()));
    Group largest = groups.isEmpty() ? new Group(entry) : groups.remove(groups.size() - 1);
    for (Group group : groups) {
      group.beneath.forEach(interest -> groupOf.put(interest, largest));
      largest.beneath.addAll(group.beneath);
    }
    largest.entry = entry;
    byEntry.put(entry, largest);
    bytes += entry.bytes();
    return largest;
  }

  private Group take(MemberInterest entry) {
    bytes -= entry.bytes();
    return Objects.requireNonNull(byEntry.remove(entry));
  }
}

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
 * Reduces the interests in a peer's subtree to a few entries that cover them all, which are the
 * summary that it sends to its parent. The entries are the most general interests, merged into
 * wider ones if they would take too much room.
 */
final class CoveringSet {
  /**
   * The comparison steps that one change may take. Covering only saves room, so it is safe to stop
   * early: widening still enforces the size limit.
   */
  private static final int MAX_STEPS = 4_000_000;

  /** The steps charged for one comparison, on top of those for its filters. */
  private static final int STEPS_EACH = 2;

  /** An entry and the interests that it covers. Unless it was widened, it is one of them. */
  private static final class Group {
    final Set<MemberInterest> interests = new LinkedHashSet<>();
    MemberInterest entry;
    int withdrawals;

    Group(MemberInterest entry) {
      this.entry = entry;
    }
  }

  private final ContentSettings settings;

  /** A reference count for each interest: once for this peer's members, and once for each child. */
  private final Map<MemberInterest, Integer> refCounts = new HashMap<>();

  private final Map<MemberInterest, Group> groupOf = new HashMap<>();
  private final Map<MemberInterest, Group> byEntry = new LinkedHashMap<>();
  private long bytes;

  CoveringSet(ContentSettings settings) {
    this.settings = settings;
  }

  Set<MemberInterest> entries() {
    return byEntry.keySet();
  }

  /** Updates the entries. Every removed interest must have been added before. */
  void apply(Collection<MemberInterest> added, Collection<MemberInterest> removed) {
    Set<MemberInterest> uncovered = new LinkedHashSet<>();
    for (MemberInterest interest : added) {
      if (refCounts.merge(interest, 1, Integer::sum) == 1) {
        uncovered.add(interest);
      }
    }
    for (MemberInterest interest : removed) {
      if (refCounts.merge(interest, -1, Integer::sum) == 0) {
        refCounts.remove(interest);
        withdraw(interest, uncovered);
      }
    }
    long steps = 0;
    for (MemberInterest interest : uncovered) {
      boolean compare = settings.covering() && steps <= MAX_STEPS;
      steps += place(interest, compare);
    }
    if (bytes > settings.summaryBytes()) {
      widen();
    }
  }

  /**
   * Removes an interest. If it was its group's entry, or half of a widened group has gone, the
   * group is dissolved and the rest of it is added to {@code uncovered}.
   */
  private void withdraw(MemberInterest interest, Set<MemberInterest> uncovered) {
    Group group = groupOf.remove(interest);
    if (group == null) {
      uncovered.remove(interest);
      return;
    }
    group.interests.remove(interest);
    if (!group.interests.contains(group.entry)
        && (interest.equals(group.entry) || ++group.withdrawals >= group.interests.size())) {
      take(group.entry);
      group.interests.forEach(groupOf::remove);
      uncovered.addAll(group.interests);
    }
  }

  /** Puts an interest under an entry that covers it, or makes it one. Returns the steps taken. */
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
    group.interests.add(interest);
    groupOf.put(interest, group);
    return steps;
  }

  /** Shrinks the entries to three quarters of the limit, so that this is seldom needed. */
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

  /** Merges removed groups under one entry. The largest is reused, to move the fewest interests. */
  private Group unite(MemberInterest entry, List<Group> taken) {
    List<Group> groups = new ArrayList<>(taken);
    if (byEntry.containsKey(entry)) {
      groups.add(take(entry));
    }
    groups.sort(comparingInt(group -> group.interests.size()));
    Group largest = groups.isEmpty() ? new Group(entry) : groups.remove(groups.size() - 1);
    for (Group group : groups) {
      group.interests.forEach(interest -> groupOf.put(interest, largest));
      largest.interests.addAll(group.interests);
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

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
final class Cover {
  /** What one change may spend on covering, which only saves room. Widening bounds the rest. */
  private static final int MOST_STEPS = 4_000_000;

  /** What a comparison costs beside that of the filters. */
  private static final int STEPS_EACH = 2;

  /** The interests that one entry stands for. Unless it was widened, it is one of them. */
  private static final class Group {
    final Set<Interest> beneath = new LinkedHashSet<>();
    Interest entry;
    int withdrawals;

    Group(Interest entry) {
      this.entry = entry;
    }
  }

  private final ContentSettings settings;

  /** How many of this peer and its children hold each interest. */
  private final Map<Interest, Integer> holders = new HashMap<>();

  private final Map<Interest, Group> groupOf = new HashMap<>();
  private final Map<Interest, Group> byEntry = new LinkedHashMap<>();
  private long bytes;

  Cover(ContentSettings settings) {
    this.settings = settings;
  }

  Set<Interest> entries() {
    return byEntry.keySet();
  }

  /** Each of the removed must have been added. */
  void apply(Collection<Interest> added, Collection<Interest> removed) {
    Set<Interest> uncovered = new LinkedHashSet<>();
    for (Interest interest : added) {
      if (holders.merge(interest, 1, Integer::sum) == 1) {
        uncovered.add(interest);
      }
    }
    for (Interest interest : removed) {
      if (holders.merge(interest, -1, Integer::sum) == 0) {
        holders.remove(interest);
        withdraw(interest, uncovered);
      }
    }
    long steps = 0;
    for (Interest interest : uncovered) {
      boolean compare = settings.covering() && steps <= MOST_STEPS;
      steps += place(interest, compare);
    }
    if (bytes > settings.summaryBytes()) {
      widen();
    }
  }

  /** A widened entry is made anew once half of what it stood for has gone. */
  private void withdraw(Interest interest, Set<Interest> uncovered) {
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
  private long place(Interest interest, boolean compare) {
    long steps = 0;
    Group group = null;
    List<Interest> covered = new ArrayList<>();
    for (Interest entry : compare ? entries() : Set.<Interest>of()) {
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
    List<Widening.Merger> mergers = Widening.fit(entries(), settings.summaryBytes() / 4 * 3);
    Map<Interest, List<Group>> wider = new LinkedHashMap<>();
    for (Widening.Merger merger : mergers) {
      if (!merger.parts().equals(List.of(merger.wide()))) {
        List<Group> groups = wider.computeIfAbsent(merger.wide(), unused -> new ArrayList<>());
        merger.parts().forEach(part -> groups.add(take(part)));
      }
    }
    wider.forEach(this::unite);
  }

  /** Puts groups that have been taken out under one entry. The largest takes in the others. */
  private Group unite(Interest entry, List<Group> taken) {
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

  private Group take(Interest entry) {
    bytes -= entry.bytes();
    return Objects.requireNonNull(byEntry.remove(entry));
  }
}

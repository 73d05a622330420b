package dev.earshot.overlay.routing.content;

import static java.util.Comparator.comparing;
import static java.util.Comparator.comparingInt;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Shrinks a summary to a size limit by merging its most similar entries into wider ones. Nothing is
 * dropped, so a widened summary may attract needless waves but never misses one.
 */
final class SummaryWidener {
  /** A widened entry, and the entries that it replaces. */
  record Merger(MemberInterest wide, List<MemberInterest> parts) {}

  private record Sorted(String key, Merger merger) {}

  private SummaryWidener() {}

  /** Returns mergers that fit the limit together. Each interest is a part of exactly one. */
  static List<Merger> fit(Collection<MemberInterest> interests, int maxBytes) {
    // At worst two entries are left, one for subscriptions and one for advertisements.
    int entryBytes = maxBytes / 2;
    List<Merger> mergers =
        interests.stream().map(it -> new Merger(it.within(entryBytes), List.of(it))).toList();
    for (long bytes = bytes(mergers); bytes > maxBytes; bytes = bytes(mergers)) {
      double share = Math.min(0.9, (double) maxBytes / bytes);
      mergers = merge(mergers, Math.max(2, (int) (mergers.size() * share)), entryBytes);
    }
    return mergers;
  }

  /**
   * Sorts the entries, cuts the list into runs where neighbours differ most, and merges each run.
   */
  private static List<Merger> merge(List<Merger> mergers, int runs, int entryBytes) {
    List<Sorted> row =
        mergers.stream()
            .map(merger -> new Sorted(merger.wide().toString(), merger))
            .sorted(comparing(Sorted::key))
            .toList();
    int[] shared = new int[row.size()];
    for (int i = 1; i < row.size(); i++) {
      int at = Arrays.mismatch(row.get(i - 1).key().toCharArray(), row.get(i).key().toCharArray());
      shared[i] = at < 0 ? Integer.MAX_VALUE : at;
    }
    List<Integer> starts =
        IntStream.range(0, row.size())
            .boxed()
            .sorted(comparingInt(i -> shared[i]))
            .limit(runs)
            .sorted()
            .toList();
    List<Merger> merged = new ArrayList<>();
    for (int i = 0; i < starts.size(); i++) {
      int end = i + 1 < starts.size() ? starts.get(i + 1) : row.size();
      List<Merger> run = row.subList(starts.get(i), end).stream().map(Sorted::merger).toList();
      merged.add(run.size() == 1 ? run.get(0) : join(run, entryBytes));
    }
    return merged;
  }

  private static Merger join(List<Merger> run, int entryBytes) {
    return new Merger(
        MemberInterest.spanning(run.stream().map(Merger::wide).toList()).within(entryBytes),
        run.stream().flatMap(merger -> merger.parts().stream()).toList());
  }

  private static long bytes(List<Merger> mergers) {
    return mergers.stream().mapToLong(merger -> merger.wide().bytes()).sum();
  }
}

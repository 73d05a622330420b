package dev.earshot.overlay.routing.content;

import static java.util.Comparator.comparing;
import static java.util.Comparator.comparingInt;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;

/** Makes entries fit a size by merging those that are most alike. */
final class SummaryWidener {
  /** An entry, and those that it replaces. */
  record Merger(MemberInterest wide, List<MemberInterest> parts) {}

  private record Sorted(String key, Merger merger) {}

  private SummaryWidener() {}

  /** Each of the interests is a part of one merger. */
  static List<Merger> fit(Collection<MemberInterest> interests, int mostBytes) {
    // At worst one entry of each kind is left.
    int entryBytes = mostBytes / 2;
    List<Merger> mergers =
        interests.stream().map(it -> new Merger(it.within(entryBytes), List.of(it))).toList();
    for (long bytes = bytes(mergers); bytes > mostBytes; bytes = bytes(mergers)) {
      double share = Math.min(0.9, (double) mostBytes / bytes);
      mergers = merge(mergers, Math.max(2, (int) (mergers.size() * share)), entryBytes);
    }
    return mergers;
  }

  /** Sorts them, and cuts the row into that many runs where neighbours have least in common. */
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

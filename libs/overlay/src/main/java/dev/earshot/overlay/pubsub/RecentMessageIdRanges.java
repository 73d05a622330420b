package dev.earshot.overlay.pubsub;

import static dev.earshot.bundle.Bundles.COUNTER_DIGITS;

import dev.earshot.bundle.Bundles;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The message ids of the latest series, for finding duplicates. The ids of a series are
 * consecutive, so one entry holds them all.
 */
final class RecentMessageIdRanges<T> {
  private record Entry<T>(String firstId, String lastId, int size, T value, long time) {
    boolean has(String id) {
      return id.length() == lastId.length()
          && id.compareTo(lastId) <= 0
          && COUNTER.matcher(id.substring(id.length() - COUNTER_DIGITS)).matches();
    }
  }

  private static final Pattern COUNTER = Pattern.compile("[0-9a-f]+");

  private final int leastIds;
  private final TreeMap<String, Entry<T>> byFirstId = new TreeMap<>();
  private final Queue<Entry<T>> byAge = new ArrayDeque<>();
  private long ids;

  RecentMessageIdRanges(int leastIds) {
    this.leastIds = leastIds;
  }

  @Nullable T get(String id) {
    Map.Entry<String, Entry<T>> below = byFirstId.floorEntry(id);
    return below != null && below.getValue().has(id) ? below.getValue().value() : null;
  }

  void add(String firstId, int size, T value, long time) {
    var entry = new Entry<>(firstId, Bundles.idAt(firstId, size - 1), size, value, time);
    byFirstId.put(firstId, entry);
    byAge.add(entry);
    ids += size;
    forgetBefore(Long.MIN_VALUE);
  }

  void forgetBefore(long time) {
    while (!byAge.isEmpty()
        && (byAge.element().time() < time || ids - byAge.element().size() >= leastIds)) {
      Entry<T> oldest = byAge.remove();
      byFirstId.remove(oldest.firstId());
      ids -= oldest.size();
    }
  }
}

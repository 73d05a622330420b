package dev.earshot.overlay.delivery;

import static dev.earshot.bundle.Bundles.COUNTER_DIGITS;

import dev.earshot.bundle.Bundles;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The ids of the latest series, with one entry for all the ids of each. */
final class RecentSeries<T> {
  private record Entry<T>(String lastId, int size, T value, long time) {}

  private static final Pattern COUNTER = Pattern.compile("[0-9a-f]+");

  private final int leastIds;
  private final Map<String, Entry<T>> byStem = new LinkedHashMap<>();
  private long ids;

  RecentSeries(int leastIds) {
    this.leastIds = leastIds;
  }

  @Nullable T get(String id) {
    Entry<T> series =
        byStem.isEmpty() || id.length() < COUNTER_DIGITS ? null : byStem.get(stem(id));
    return series != null
            && COUNTER.matcher(id.substring(id.length() - COUNTER_DIGITS)).matches()
            && id.compareTo(series.lastId()) <= 0
        ? series.value()
        : null;
  }

  void add(String firstId, int size, T value, long time) {
    byStem.put(stem(firstId), new Entry<>(Bundles.idAt(firstId, size - 1), size, value, time));
    ids += size;
    forgetBefore(Long.MIN_VALUE);
  }

  void forgetBefore(long time) {
    for (Iterator<Entry<T>> entries = byStem.values().iterator(); entries.hasNext(); ) {
      Entry<T> oldest = entries.next();
      if (oldest.time() >= time && ids - oldest.size() < leastIds) {
        return;
      }
      entries.remove();
      ids -= oldest.size();
    }
  }

  private static String stem(String id) {
    return id.substring(0, id.length() - COUNTER_DIGITS);
  }
}

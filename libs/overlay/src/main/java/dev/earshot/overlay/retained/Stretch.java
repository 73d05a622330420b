package dev.earshot.overlay.retained;

import dev.earshot.wire.cache.Page;
import java.util.List;

/** All that is still retained of the offsets above {@code after}, up to {@code through}. */
public record Stretch(long epoch, long after, long through, List<LogEntry> entries) {
  static Stretch of(Page page, long askedAt) {
    return new Stretch(
        page.getEpoch(),
        page.getAfter(),
        page.getThrough(),
        page.getEntriesList().stream().map(entry -> LogEntry.of(entry, askedAt)).toList());
  }
}

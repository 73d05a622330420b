package dev.earshot.overlay.retained;

import dev.earshot.wire.cache.Page;
import java.util.List;

/**
 * The result of reading the log: every entry that is still retained with an offset above {@code
 * after}, up to {@code through}.
 */
record LogReadResult(long epoch, long after, long through, List<LogEntry> entries) {
  /** A read stops once it has about this much. */
  static final int PAGE_BYTES = 64 << 10;

  static LogReadResult of(Page page, long askedAt) {
    return new LogReadResult(
        page.getEpoch(),
        page.getAfter(),
        page.getThrough(),
        page.getEntriesList().stream().map(entry -> LogEntry.of(entry, askedAt)).toList());
  }
}

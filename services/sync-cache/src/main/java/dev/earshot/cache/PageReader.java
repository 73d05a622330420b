package dev.earshot.cache;

import dev.earshot.cache.LogTable.Log;
import dev.earshot.cache.OffsetRangeTable.Range;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Reads one page of a log from one snapshot, and marks the entries that are lost or corrupt. */
final class PageReader {
  static final long MAX_BYTES = 4 << 20;
  static final int MAX_ENTRIES = 10_000;
  private static final int RANGES_AT_ONCE = 128;

  /** How many entries to fetch beyond those that the ranges list, in case a range's row is lost. */
  private static final int SPARE_ENTRIES = 8;

  private final SqlExecutor sql;
  private final Log log;
  private final long nowMillis;
  private final OffsetRangeTable ranges;
  private final EntryTable entries;
  private final Page.Builder page = Page.newBuilder();
  private long bytesLeft;

  PageReader(SqlExecutor sql, Log log, long nowMillis) {
    this.sql = sql;
    this.log = log;
    this.nowMillis = nowMillis;
    this.ranges = new OffsetRangeTable(sql);
    this.entries = new EntryTable(sql);
  }

  /**
   * Reads the page.
   *
   * @param overdueMillis how soon an overdue delayed entry is expected to enter the log
   */
  Page read(ReadRequest request, long overdueMillis) {
    bytesLeft = Math.min(Integer.toUnsignedLong(request.getMaxBytes()), MAX_BYTES);
    page.setAfter(request.getAfter()).setThrough(request.getAfter());
    page.setEpoch(log.epoch()).setHead(log.head());
    if (log.head() > 0) {
      page.setFloor(floor());
    }
    if (log.usedBytes() > 0) {
      new DelayedEntryTable(sql)
          .nextDueMillis(log.epoch())
          .ifPresent(
              due -> page.setNextDueInMillis(due > nowMillis ? due - nowMillis : overdueMillis));
    }
    if (hasRoom() && Long.compareUnsigned(request.getAfter(), log.head()) < 0) {
      page.setThrough(Math.max(request.getAfter(), page.getFloor()));
      while (hasRoom() && page.getThrough() < log.head()) {
        addNextRanges(page.getThrough());
      }
    }
    return page.build();
  }

  /** The offset up to which nothing is retained. Asks both tables, in case one has lost a row. */
  private long floor() {
    long first = entries.firstRetained(log.epoch(), nowMillis).orElse(log.head() + 1);
    for (Range range : ranges.retainedAfter(log.epoch(), 0, nowMillis, 1)) {
      first = Math.min(first, range.first());
    }
    return Math.max(0, Math.min(first - 1, log.head()));
  }

  private void addNextRanges(long after) {
    List<Range> ahead = ranges.retainedAfter(log.epoch(), after, nowMillis, RANGES_AT_ONCE);
    List<Range> wanted = fitting(ahead, after);
    boolean isRest = wanted.size() == ahead.size() && ahead.size() < RANGES_AT_ONCE;
    long end = isRest ? log.head() : Math.min(log.head(), wanted.get(wanted.size() - 1).last());
    long limit = wanted.stream().mapToLong(Range::entries).sum() + SPARE_ENTRIES;
    List<Entry> stored = entries.read(log.epoch(), after, end, limit, nowMillis);
    if (stored.size() == limit) {
      end = stored.get(stored.size() - 1).getOffset();
    }
    for (Entry entry : withLosses(stored, wanted, after, end)) {
      page.addEntries(entry).setThrough(entry.getOffset());
      bytesLeft -= entry.getMessage().size();
      if (!hasRoom()) {
        return;
      }
    }
    page.setThrough(end);
  }

  /** Only as many ranges as fill the page, since the driver may fetch all their rows at once. */
  private List<Range> fitting(List<Range> ahead, long after) {
    int count = 0;
    for (long bytes = 0; count < ahead.size() && bytes < bytesLeft; count++) {
      Range range = ahead.get(count);
      bytes +=
          range.first() > after
              ? range.charge() - range.entries() * StorageUsage.OVERHEAD_BYTES
              : 0;
    }
    return ahead.subList(0, count);
  }

  /**
   * Adds an empty entry for each offset that a range lists but that has no intact row. Subscribers
   * get it as a gap, so damage is never silent.
   */
  private Collection<Entry> withLosses(
      List<Entry> stored, List<Range> promised, long after, long end) {
    Map<Long, Entry> byOffset = new TreeMap<>();
    stored.stream()
        .filter(entry -> !entry.getMessage().isEmpty())
        .forEach(entry -> byOffset.put(entry.getOffset(), entry));
    for (Range range : promised) {
      for (long at = Math.max(range.first(), after + 1); at <= Math.min(range.last(), end); at++) {
        byOffset.computeIfAbsent(at, offset -> lost(offset, range));
      }
    }
    return byOffset.values();
  }

  private Entry lost(long offset, Range range) {
    sql.reportDamage(
        "entry %d of space %s was lost or changed".formatted(offset, log.space().getName()));
    return Entry.newBuilder()
        .setOffset(offset)
        .setRetainedForMillis(range.expiresAtMillis() - nowMillis)
        .build();
  }

  private boolean hasRoom() {
    return bytesLeft > 0 && page.getEntriesCount() < MAX_ENTRIES;
  }
}

package dev.earshot.cache;

import dev.earshot.cache.LogTable.Log;
import dev.earshot.cache.OffsetRangeTable.Run;
import dev.earshot.kit.store.Sql;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One read, on one snapshot. */
final class PageReader {
  static final long MAX_BYTES = 4 << 20;
  static final int MAX_ENTRIES = 10_000;
  private static final int RUNS_AT_ONCE = 128;

  /** How many entries to fetch beyond those that the runs promise, in case a run is missing. */
  private static final int SPARE_ENTRIES = 8;

  private final Sql sql;
  private final Log log;
  private final long nowMillis;
  private final OffsetRangeTable runs;
  private final EntryTable entries;
  private final Page.Builder page = Page.newBuilder();
  private long bytesLeft;

  PageReader(Sql sql, Log log, long nowMillis) {
    this.sql = sql;
    this.log = log;
    this.nowMillis = nowMillis;
    this.runs = new OffsetRangeTable(sql);
    this.entries = new EntryTable(sql);
  }

  /**
   * @param overdueMillis when an entry that is past its time is expected to enter the log
   */
  Page run(ReadRequest request, long overdueMillis) {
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
        addStretch(page.getThrough());
      }
    }
    return page.build();
  }

  /** Asks both tables, so that a row missing from one hides nothing. */
  private long floor() {
    long first = entries.firstRetained(log.epoch(), nowMillis).orElse(log.head() + 1);
    for (Run run : runs.retainedAfter(log.epoch(), 0, nowMillis, 1)) {
      first = Math.min(first, run.first());
    }
    return Math.max(0, Math.min(first - 1, log.head()));
  }

  private void addStretch(long after) {
    List<Run> ahead = runs.retainedAfter(log.epoch(), after, nowMillis, RUNS_AT_ONCE);
    List<Run> wanted = fitting(ahead, after);
    boolean isRest = wanted.size() == ahead.size() && ahead.size() < RUNS_AT_ONCE;
    long end = isRest ? log.head() : Math.min(log.head(), wanted.get(wanted.size() - 1).last());
    long limit = wanted.stream().mapToLong(Run::entries).sum() + SPARE_ENTRIES;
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

  /** As many of the runs as fill the page, since the driver may fetch all their rows at once. */
  private List<Run> fitting(List<Run> ahead, long after) {
    int count = 0;
    for (long bytes = 0; count < ahead.size() && bytes < bytesLeft; count++) {
      Run run = ahead.get(count);
      bytes += run.first() > after ? run.charge() - run.entries() * StorageUsage.OVERHEAD_BYTES : 0;
    }
    return ahead.subList(0, count);
  }

  /** Adds an entry without a message for each offset that a run promises and no sound row has. */
  private Collection<Entry> withLosses(
      List<Entry> stored, List<Run> promised, long after, long end) {
    Map<Long, Entry> byOffset = new TreeMap<>();
    stored.stream()
        .filter(entry -> !entry.getMessage().isEmpty())
        .forEach(entry -> byOffset.put(entry.getOffset(), entry));
    for (Run run : promised) {
      for (long at = Math.max(run.first(), after + 1); at <= Math.min(run.last(), end); at++) {
        byOffset.computeIfAbsent(at, offset -> lost(offset, run));
      }
    }
    return byOffset.values();
  }

  private Entry lost(long offset, Run run) {
    sql.reportDamage(
        "entry %d of space %s was lost or changed".formatted(offset, log.space().getName()));
    return Entry.newBuilder()
        .setOffset(offset)
        .setRetainedForMillis(run.expiresAtMillis() - nowMillis)
        .build();
  }

  private boolean hasRoom() {
    return bytesLeft > 0 && page.getEntriesCount() < MAX_ENTRIES;
  }
}

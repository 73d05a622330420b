package dev.earshot.cache;

import com.google.protobuf.ByteString;
import dev.earshot.cache.LogTable.Log;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.NewEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Carries out one append request within one transaction: skips duplicates, checks capacity, and
 * gives the entries their offsets.
 */
final class AppendTransaction {
  private static final long NO_OFFSET = 0;
  private static final int MAX_SWEEPS = 4;

  private final SqlExecutor sql;
  private final CapacityLimits capacity;
  private final long nowMillis;
  private final AppendResponse.Builder response = AppendResponse.newBuilder();
  private final List<NewEntry> due = new ArrayList<>();
  private final List<NewEntry> early = new ArrayList<>();
  private long cacheRoomBytes;
  private long spaceRoomBytes;
  private long addedBytes;

  AppendTransaction(SqlExecutor sql, CapacityLimits capacity, long nowMillis) {
    this.sql = sql;
    this.capacity = capacity;
    this.nowMillis = nowMillis;
  }

  AppendResponse run(AppendRequest request) {
    return request.hasAppender()
        ? new AppendDeduplicator(sql).once(request.getAppender(), nowMillis, () -> store(request))
        : store(request);
  }

  private AppendResponse store(AppendRequest request) {
    var logs = new LogTable(sql, capacity.maxLogs());
    Log log = logs.open(request.getSpace(), request.getSeen(), nowMillis);
    Map<ByteString, Long> offsetsById =
        new DuplicateEntryFinder(sql, log.epoch(), nowMillis).among(request.getEntriesList());
    findRoom(log, request.getEntriesList().stream().mapToLong(StorageUsage::charge).sum());
    for (NewEntry entry : request.getEntriesList()) {
      Long original = offsetsById.get(entry.getIdBytes());
      if (original != null) {
        response.addResults(Appended.newBuilder().setOffset(original).setDuplicate(true));
      } else if (reserve(log, StorageUsage.charge(entry))) {
        boolean waits = DelayedEntryTable.mustWait(entry, nowMillis);
        (waits ? early : due).add(entry);
        long offset = waits ? NO_OFFSET : log.head() + due.size();
        offsetsById.put(entry.getIdBytes(), offset);
        response.addResults(Appended.newBuilder().setOffset(offset));
      } else {
        response.addResults(Appended.newBuilder().setRefused(true));
      }
    }
    if (!early.isEmpty()) {
      new DelayedEntryTable(sql).add(log, early);
    }
    if (addedBytes > 0) {
      new EntryTable(sql).insert(log.epoch(), log.head(), due, nowMillis);
      logs.advance(log, log.head() + due.size(), addedBytes, nowMillis);
    }
    return response.setEpoch(log.epoch()).build();
  }

  /** Works out the free capacity, first deleting some expired entries if it is too little. */
  private void findRoom(Log log, long wantedBytes) {
    var usage = new StorageUsage(sql);
    int sweeps = 0;
    do {
      cacheRoomBytes = capacity.maxBytes() - usage.total();
      spaceRoomBytes =
          capacity.maxSpaceBytes() - (sweeps == 0 ? log.usedBytes() : usage.of(log.epoch()));
    } while (wantedBytes > Math.min(cacheRoomBytes, spaceRoomBytes)
        && sweeps++ < MAX_SWEEPS
        && new OffsetRangeTable(sql).sweep(nowMillis));
  }

  private boolean reserve(Log log, long bytes) {
    if (addedBytes + bytes <= Math.min(cacheRoomBytes, spaceRoomBytes)) {
      addedBytes += bytes;
      return true;
    }
    response.setRefusal(
        cacheRoomBytes <= spaceRoomBytes
            ? "the sync cache is full: %s is %s"
                .formatted(CapacityLimits.MAX_BYTES, capacity.maxBytes())
            : "space \"%s\" has filled its share of the sync cache: %s is %s"
                .formatted(
                    log.space().getName(),
                    CapacityLimits.MAX_SPACE_BYTES,
                    capacity.maxSpaceBytes()));
    return false;
  }
}

package dev.earshot.cache;

import com.google.protobuf.ByteString;
import dev.earshot.cache.Logs.Log;
import dev.earshot.kit.store.Sql;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.NewEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** One append, within one transaction. */
final class Append {
  private static final long NO_OFFSET = 0;
  private static final int MAX_SWEEPS = 4;

  private final Sql sql;
  private final Capacity capacity;
  private final long nowMillis;
  private final AppendResponse.Builder response = AppendResponse.newBuilder();
  private final List<NewEntry> due = new ArrayList<>();
  private final List<NewEntry> early = new ArrayList<>();
  private long cacheRoomBytes;
  private long spaceRoomBytes;
  private long addedBytes;

  Append(Sql sql, Capacity capacity, long nowMillis) {
    this.sql = sql;
    this.capacity = capacity;
    this.nowMillis = nowMillis;
  }

  AppendResponse run(AppendRequest request) {
    return request.hasAppender()
        ? new Appenders(sql).once(request.getAppender(), nowMillis, () -> store(request))
        : store(request);
  }

  private AppendResponse store(AppendRequest request) {
    var logs = new Logs(sql, capacity.maxLogs());
    Log log = logs.open(request.getSpace(), request.getSeen(), nowMillis);
    Map<ByteString, Long> offsetsById =
        new Repeats(sql, log.epoch(), nowMillis).among(request.getEntriesList());
    findRoom(log, request.getEntriesList().stream().mapToLong(Usage::charge).sum());
    for (NewEntry entry : request.getEntriesList()) {
      Long original = offsetsById.get(entry.getIdBytes());
      if (original != null) {
        response.addResults(Appended.newBuilder().setOffset(original).setDuplicate(true));
      } else if (reserve(log, Usage.charge(entry))) {
        boolean waits = WaitingRoom.mustWait(entry, nowMillis);
        (waits ? early : due).add(entry);
        long offset = waits ? NO_OFFSET : log.head() + due.size();
        offsetsById.put(entry.getIdBytes(), offset);
        response.addResults(Appended.newBuilder().setOffset(offset));
      } else {
        response.addResults(Appended.newBuilder().setRefused(true));
      }
    }
    if (!early.isEmpty()) {
      new WaitingRoom(sql).add(log, early);
    }
    if (addedBytes > 0) {
      new Entries(sql).insert(log.epoch(), log.head(), due, nowMillis);
      logs.advance(log, log.head() + due.size(), addedBytes, nowMillis);
    }
    return response.setEpoch(log.epoch()).build();
  }

  /** Entries that have expired but are not yet swept do not stand in the way. */
  private void findRoom(Log log, long wantedBytes) {
    var usage = new Usage(sql);
    int sweeps = 0;
    do {
      cacheRoomBytes = capacity.maxBytes() - usage.total();
      spaceRoomBytes =
          capacity.maxSpaceBytes() - (sweeps == 0 ? log.usedBytes() : usage.of(log.epoch()));
    } while (wantedBytes > Math.min(cacheRoomBytes, spaceRoomBytes)
        && sweeps++ < MAX_SWEEPS
        && new Runs(sql).sweep(nowMillis));
  }

  private boolean reserve(Log log, long bytes) {
    if (addedBytes + bytes <= Math.min(cacheRoomBytes, spaceRoomBytes)) {
      addedBytes += bytes;
      return true;
    }
    response.setRefusal(
        cacheRoomBytes <= spaceRoomBytes
            ? "the sync cache is full: %s is %s".formatted(Capacity.MAX_BYTES, capacity.maxBytes())
            : "space \"%s\" has filled its share of the sync cache: %s is %s"
                .formatted(
                    log.space().getName(), Capacity.MAX_SPACE_BYTES, capacity.maxSpaceBytes()));
    return false;
  }
}

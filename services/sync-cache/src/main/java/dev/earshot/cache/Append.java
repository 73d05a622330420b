package dev.earshot.cache;

import dev.earshot.cache.Logs.Log;
import dev.earshot.kit.store.Sql;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.NewEntry;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** One append, within one transaction. */
final class Append {
  private static final long NO_OFFSET = 0;

  private final Logs logs;
  private final Entries entries;
  private final WaitingRoom waiting;
  private final Capacity capacity;
  private final long nowMillis;
  private final Map<String, Long> offsetsById = new HashMap<>();
  private final Map<String, NewEntry> freshById = new LinkedHashMap<>();

  Append(Sql sql, Capacity capacity, long nowMillis) {
    this.logs = new Logs(sql);
    this.entries = new Entries(sql);
    this.waiting = new WaitingRoom(sql);
    this.capacity = capacity;
    this.nowMillis = nowMillis;
  }

  AppendResponse run(AppendRequest request) {
    Log log =
        logs.find(request.getSpace())
            .orElseGet(() -> logs.create(request.getSpace(), nowMillis, capacity.maxLogs()));
    for (NewEntry entry : request.getEntriesList()) {
      storedOffset(log, entry)
          .ifPresentOrElse(
              offset -> offsetsById.put(entry.getId(), offset),
              () -> freshById.putIfAbsent(entry.getId(), entry));
    }
    if (!freshById.isEmpty()) {
      reserve(freshById.values().stream().mapToLong(Entries::charge).sum());
      storeFresh(log);
    }

    var response = AppendResponse.newBuilder().setEpoch(log.epoch());
    for (NewEntry entry : request.getEntriesList()) {
      boolean firstUse = freshById.remove(entry.getId()) != null;
      response.addResults(
          Appended.newBuilder()
              .setOffset(offsetsById.getOrDefault(entry.getId(), NO_OFFSET))
              .setDuplicate(!firstUse));
    }
    return response.build();
  }

  private Optional<Long> storedOffset(Log log, NewEntry entry) {
    return entries
        .retainedOffset(log.id(), entry, nowMillis)
        .or(() -> waiting.contains(log.id(), entry) ? Optional.of(NO_OFFSET) : Optional.empty());
  }

  /** Entries that have expired but are not yet swept do not stand in the way. */
  private void reserve(long bytes) {
    while (bytes > capacity.maxBytes() - entries.usedBytes()) {
      if (bytes > capacity.maxBytes() || entries.sweep(nowMillis) == 0) {
        throw new Refusal(
            Refusal.Kind.EXHAUSTED,
            "the sync cache is full: %s more bytes would pass earshot.cache.max-bytes, which is %s"
                .formatted(bytes, capacity.maxBytes()));
      }
    }
    entries.addUsedBytes(bytes);
  }

  private void storeFresh(Log log) {
    long offset = log.head();
    for (NewEntry entry : freshById.values()) {
      if (WaitingRoom.mustWait(entry, nowMillis)) {
        waiting.add(log.id(), entry);
      } else {
        entries.insert(log.id(), ++offset, entry, nowMillis);
        offsetsById.put(entry.getId(), offset);
      }
    }
    logs.setHead(log.id(), offset, nowMillis);
  }
}

package dev.earshot.sim.cluster;

import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.SyncCache;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.cache.ReadResponse;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The sync cache's log for one space, in memory. */
final class SimSyncCache {
  private record Stored(NewEntry entry, long offset, long storedAtMillis) {
    long retainedFor(long nowMillis) {
      return storedAtMillis + entry.getRetainMillis() - nowMillis;
    }

    Entry asRead(long nowMillis) {
      Entry.Builder read =
          Entry.newBuilder()
              .setOffset(offset)
              .setMessage(entry.getMessage())
              .setRetainedForMillis(retainedFor(nowMillis));
      if (entry.hasTtlMillis()) {
        read.setValidForMillis(Math.max(0, storedAtMillis + entry.getTtlMillis() - nowMillis));
      }
      return read.build();
    }
  }

  final SimServiceChannel service;
  private final SimContext context;
  private long epoch;
  private final List<Stored> log = new ArrayList<>();
  private final Map<String, Stored> byId = new HashMap<>();
  private final List<NewEntry> waiting = new ArrayList<>();
  private int floor;

  SimSyncCache(SimContext context, SimNetwork network, long epoch) {
    this.context = context;
    this.epoch = epoch;
    this.service =
        new SimServiceChannel(
            context, network, "sync-cache", HistoryEvent.FaultKind.CACHE_OUTAGE, () -> {});
  }

  /** Starts again on an empty disk. */
  void wipe() {
    context.record(new HistoryEvent.LogReplaced());
    epoch += 2;
    log.clear();
    byId.clear();
    waiting.clear();
    floor = 0;
  }

  SyncCache clientFor(SimPeer peer) {
    return new SyncCache() {
      @Override
      public void append(AppendRequest request, ReplyCallback<AppendResponse> reply) {
        service.call(peer, DEADLINE_MILLIS, () -> appendAll(request), reply);
      }

      @Override
      public void read(ReadRequest request, ReplyCallback<ReadResponse> reply) {
        service.call(peer, DEADLINE_MILLIS, () -> readPage(request), reply);
      }
    };
  }

  private AppendResponse appendAll(AppendRequest request) {
    catchUp();
    AppendResponse.Builder response = AppendResponse.newBuilder().setEpoch(epoch);
    request.getEntriesList().forEach(entry -> response.addResults(appendOne(entry)));
    return response.build();
  }

  private Appended.Builder appendOne(NewEntry entry) {
    Appended.Builder result = Appended.newBuilder();
    Stored original = byId.get(entry.getId());
    if (original != null && original.retainedFor(nowMillis()) > 0) {
      return result.setDuplicate(true).setOffset(original.offset());
    }
    if (waiting.stream().anyMatch(other -> other.getId().equals(entry.getId()))) {
      return result.setDuplicate(true);
    }
    if (entry.getValidFromEpochMillis() <= nowMillis()) {
      return result.setOffset(commit(entry));
    }
    waiting.add(entry);
    waiting.sort(Comparator.comparingLong(NewEntry::getValidFromEpochMillis));
    return result;
  }

  private ReadResponse readPage(ReadRequest request) {
    catchUp();
    long now = nowMillis();
    Page.Builder page =
        Page.newBuilder()
            .setEpoch(epoch)
            .setAfter(request.getAfter())
            .setHead(log.size())
            .setFloor(floor);
    long through = request.getAfter();
    for (long bytes = 0; through < log.size() && bytes < request.getMaxBytes(); through++) {
      Stored next = log.get((int) through);
      if (next.retainedFor(now) > 0) {
        page.addEntries(next.asRead(now));
        bytes += next.entry().getMessage().size();
      }
    }
    if (!waiting.isEmpty()) {
      page.setNextDueInMillis(waiting.get(0).getValidFromEpochMillis() - now);
    }
    return ReadResponse.newBuilder().setPage(page.setThrough(through)).build();
  }

  private void catchUp() {
    while (!waiting.isEmpty() && waiting.get(0).getValidFromEpochMillis() <= nowMillis()) {
      commit(waiting.remove(0));
    }
    while (floor < log.size() && log.get(floor).retainedFor(nowMillis()) <= 0) {
      floor++;
    }
  }

  private long commit(NewEntry entry) {
    Stored stored = new Stored(entry, log.size() + 1L, nowMillis());
    log.add(stored);
    byId.put(entry.getId(), stored);
    context.record(
        new HistoryEvent.Committed(MessageNumbering.numberOf(entry.getMessage()), stored.offset()));
    return stored.offset();
  }

  private long nowMillis() {
    return VirtualTime.toWallMillis(context.scheduler.now());
  }
}

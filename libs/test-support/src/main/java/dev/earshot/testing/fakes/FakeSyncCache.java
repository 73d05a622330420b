package dev.earshot.testing.fakes;

import static dev.earshot.testing.fakes.LoopbackServer.answer;

import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.CacheServiceGrpc;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadHeadsRequest;
import dev.earshot.wire.cache.ReadHeadsResponse;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.cache.ReadResponse;
import dev.earshot.wire.common.SpaceId;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Logs in which nothing waits, expires or counts as a duplicate. */
public final class FakeSyncCache extends CacheServiceGrpc.CacheServiceImplBase {
  private static final long EPOCH = 1;

  private final Map<SpaceId, List<Entry>> logs = new HashMap<>();

  @Override
  public synchronized void append(AppendRequest request, StreamObserver<AppendResponse> response) {
    List<Entry> log = logs.computeIfAbsent(request.getSpace(), space -> new ArrayList<>());
    AppendResponse.Builder appended = AppendResponse.newBuilder().setEpoch(EPOCH);
    for (NewEntry entry : request.getEntriesList()) {
      log.add(
          Entry.newBuilder()
              .setOffset(log.size() + 1L)
              .setMessage(entry.getMessage())
              .setRetainedForMillis(entry.getRetainMillis())
              .build());
      appended.addResults(Appended.newBuilder().setOffset(log.size()));
    }
    answer(response, appended::build);
  }

  @Override
  public synchronized void read(ReadRequest request, StreamObserver<ReadResponse> response) {
    answer(response, () -> ReadResponse.newBuilder().setPage(page(request)).build());
  }

  @Override
  public synchronized void readHeads(
      ReadHeadsRequest request, StreamObserver<ReadHeadsResponse> response) {
    List<Page> pages = request.getReadsList().stream().map(this::page).toList();
    answer(response, () -> ReadHeadsResponse.newBuilder().addAllPages(pages).build());
  }

  private Page page(ReadRequest request) {
    List<Entry> log = logs.getOrDefault(request.getSpace(), List.of());
    long after = request.getAfter();
    Page.Builder page =
        Page.newBuilder().setEpoch(EPOCH).setAfter(after).setThrough(after).setHead(log.size());
    if (request.getMaxBytes() > 0 && after < log.size()) {
      page.addAllEntries(log.subList((int) after, log.size())).setThrough(log.size());
    }
    return page.build();
  }
}

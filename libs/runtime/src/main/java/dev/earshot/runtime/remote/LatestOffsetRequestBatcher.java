package dev.earshot.runtime.remote;

import com.google.common.collect.Lists;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.SyncCache;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.wire.cache.CacheServiceGrpc;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadHeadsRequest;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.cache.ReadResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Combines many spaces' requests for the head of their log into one call to the sync cache. */
final class LatestOffsetRequestBatcher {
  private static final int READS_PER_CALL = 256;

  private record Read(Supplier<ReadRequest> request, ReplyCallback<ReadResponse> reply) {}

  private final FailoverClient service;
  private final PeerEventLoop loop;
  private final Runnable sendSoon;
  private List<Read> waiting = new ArrayList<>();

  LatestOffsetRequestBatcher(FailoverClient service, PeerEventLoop loop) {
    this.service = service;
    this.loop = loop;
    sendSoon = loop.coalesce(this::sendAll);
  }

  void add(Supplier<ReadRequest> request, ReplyCallback<ReadResponse> reply) {
    waiting.add(new Read(request, reply));
    sendSoon.run();
  }

  private void sendAll() {
    List<Read> reads = waiting;
    waiting = new ArrayList<>();
    Lists.partition(reads, READS_PER_CALL).forEach(this::send);
  }

  private void send(List<Read> reads) {
    service.callRepeatable(
        CacheServiceGrpc.getReadHeadsMethod(),
        () ->
            ReadHeadsRequest.newBuilder()
                .addAllReads(reads.stream().map(read -> read.request().get()).toList())
                .build(),
        SyncCache.DEADLINE_MILLIS,
        ReplyCallback.of(
            response -> answer(reads, response.getPagesList()),
            refusal -> reads.forEach(read -> loop.guard(() -> read.reply().fail(refusal)))));
  }

  private void answer(List<Read> reads, List<Page> pages) {
    for (int i = 0; i < reads.size(); i++) {
      ReplyCallback<ReadResponse> reply = reads.get(i).reply();
      var response = ReadResponse.newBuilder().setPage(pages.get(i)).build();
      loop.guard(() -> reply.ok(response));
    }
  }
}

package dev.earshot.runtime.remote;

import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.SyncCache;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.Appender;
import dev.earshot.wire.cache.CacheServiceGrpc;
import dev.earshot.wire.cache.Mark;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.cache.ReadResponse;
import java.security.SecureRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * One node's client of the sync cache. The node must have only one append under way at a time:
 * appends are numbered, so that the cache can recognise a retry.
 */
final class SyncCacheClient implements SyncCache {
  private static final SecureRandom RANDOM = new SecureRandom();

  private final FailoverClient service;
  private final LatestOffsetRequestBatcher heads;
  private final PeerEventLoop loop;
  private final long appenderId = RANDOM.nextLong();
  private long sequence;
  private Mark seen = Mark.getDefaultInstance();

  SyncCacheClient(FailoverClient service, LatestOffsetRequestBatcher heads, PeerEventLoop loop) {
    this.heads = heads;
    this.service = service;
    this.loop = loop;
  }

  @Override
  public void append(AppendRequest request, ReplyCallback<AppendResponse> reply) {
    AppendRequest numbered =
        request.toBuilder()
            .setAppender(Appender.newBuilder().setId(appenderId).setSequence(++sequence))
            .setSeen(seen)
            .build();
    long began = loop.now();
    Consumer<AppendResponse> onStored =
        response -> {
          see(
              response.getEpoch(),
              response.getResultsList().stream().mapToLong(Appended::getOffset).max().orElse(0));
          reply.ok(response);
        };
    service.callRepeatable(
        CacheServiceGrpc.getAppendMethod(),
        () -> aged(numbered, loop.now() - began),
        DEADLINE_MILLIS,
        ReplyCallback.of(onStored, reply::fail));
  }

  @Override
  public void read(ReadRequest request, ReplyCallback<ReadResponse> reply) {
    Consumer<ReadResponse> onRead =
        response -> {
          see(response.getPage().getEpoch(), response.getPage().getHead());
          reply.ok(response);
        };
    Supplier<ReadRequest> marked = () -> request.toBuilder().setSeen(seen).build();
    if (request.getMaxBytes() == 0) {
      heads.add(marked, ReplyCallback.of(onRead, reply::fail));
    } else {
      service.callRepeatable(
          CacheServiceGrpc.getReadMethod(),
          marked,
          DEADLINE_MILLIS,
          ReplyCallback.of(onRead, reply::fail));
    }
  }

  private void see(long epoch, long offset) {
    if (epoch != seen.getEpoch() || offset > seen.getOffset()) {
      seen = Mark.newBuilder().setEpoch(epoch).setOffset(offset).build();
    }
  }

  /** The time that earlier attempts took must not add to a message's validity. */
  private static AppendRequest aged(AppendRequest request, long millis) {
    if (millis == 0) {
      return request;
    }
    AppendRequest.Builder later = request.toBuilder();
    for (NewEntry.Builder entry : later.getEntriesBuilderList()) {
      if (entry.hasTtlMillis() && !entry.hasValidFromEpochMillis()) {
        entry.setTtlMillis(Math.max(0, entry.getTtlMillis() - millis));
      }
    }
    return later.build();
  }
}

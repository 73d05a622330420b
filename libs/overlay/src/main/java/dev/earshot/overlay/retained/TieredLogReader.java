package dev.earshot.overlay.retained;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.cache.ReadResponse;
import dev.earshot.wire.common.SpaceId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads the log from the first source that has the entries: this peer's memory, the sync cache, or
 * a neighbour's memory. Readers that wait for the same offset share one read.
 */
final class TieredLogReader {
  private static final int MAX_IN_FLIGHT = 4;

  private final SpaceId space;
  private final Host host;
  private final InMemoryLogTail memory;
  private final NeighbourLogSync neighbours;
  private final Map<Long, List<ReplyCallback<LogReadResult>>> waiting = new LinkedHashMap<>();
  private int inFlight;

  /** Why the last call to the cache failed. Null if it did not. */
  private @Nullable Refusal cacheFailure;

  TieredLogReader(SpaceId space, Host host, InMemoryLogTail memory, NeighbourLogSync neighbours) {
    this.space = space;
    this.host = host;
    this.memory = memory;
    this.neighbours = neighbours;
  }

  boolean isCacheDown() {
    return cacheFailure != null;
  }

  /** Never replies before it returns. */
  void read(long after, ReplyCallback<LogReadResult> reply) {
    if (memory.holdsAfter() <= after && after < memory.head()) {
      LogReadResult range = memory.read(after, LogReadResult.PAGE_BYTES, host.scheduler().now());
      host.scheduler().schedule(0, () -> reply.ok(range));
      return;
    }
    waiting.computeIfAbsent(after, offset -> new ArrayList<>()).add(reply);
    startNext();
  }

  void askCache(long after, int maxBytes, ReplyCallback<Page> reply) {
    ReadRequest request =
        ReadRequest.newBuilder().setSpace(space).setAfter(after).setMaxBytes(maxBytes).build();
    Consumer<ReadResponse> onRead =
        response -> {
          cacheFailure = null;
          reply.ok(response.getPage());
        };
    Consumer<Refusal> onFailed =
        refusal -> {
          cacheFailure = refusal;
          reply.fail(refusal);
        };
    host.cache().read(request, ReplyCallback.of(onRead, onFailed));
  }

  private void startNext() {
    if (waiting.isEmpty() || inFlight >= MAX_IN_FLIGHT) {
      return;
    }
    long after = waiting.keySet().iterator().next();
    List<ReplyCallback<LogReadResult>> replies = Objects.requireNonNull(waiting.remove(after));
    inFlight++;
    ReplyCallback<LogReadResult> toAll =
        ReplyCallback.of(
            range -> finish(replies, reply -> reply.ok(range)),
            refusal -> finish(replies, reply -> reply.fail(refusal)));
    // A cache that hangs costs a whole deadline, so one that has failed is asked last.
    if (isCacheDown()) {
      neighbours.fetch(after, LogReadResult.PAGE_BYTES, toAll::ok, () -> fromCache(after, toAll));
    } else {
      Consumer<Refusal> fallBack =
          refusal ->
              neighbours.fetch(
                  after, LogReadResult.PAGE_BYTES, toAll::ok, () -> toAll.fail(refusal));
      fromCache(after, ReplyCallback.of(toAll::ok, fallBack));
    }
  }

  private void fromCache(long after, ReplyCallback<LogReadResult> reply) {
    long askedAt = host.scheduler().now();
    askCache(
        after,
        LogReadResult.PAGE_BYTES,
        ReplyCallback.of(page -> reply.ok(LogReadResult.of(page, askedAt)), reply::fail));
  }

  private void finish(
      List<ReplyCallback<LogReadResult>> replies, Consumer<ReplyCallback<LogReadResult>> outcome) {
    inFlight--;
    replies.forEach(outcome);
    startNext();
  }
}

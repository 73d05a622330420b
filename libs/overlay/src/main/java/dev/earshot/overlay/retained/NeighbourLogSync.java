package dev.earshot.overlay.retained;

import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.SyncReply;
import dev.earshot.wire.overlay.SyncRequest;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Fetches log entries from neighbours' memory while the cache is down, and serves their requests.
 * This is OPAX's remote synchronization (appendix C): ask the neighbours what they hold, then fetch
 * what is missing from one of them. Entries have consecutive offsets, so a range takes the place of
 * OPAX's list of ids.
 */
final class NeighbourLogSync {
  private static final long TIMEOUT_MILLIS = 1_000;

  /** A request to some neighbours, open until one reply will do or none is left to come. */
  private record Round(
      Set<String> awaited,
      Predicate<SyncReply> useful,
      BiConsumer<Peer, SyncReply> onUseful,
      Runnable onNone,
      Scheduler.Timer timeout) {}

  private final Scheduler scheduler;
  private final FailureDetector failureDetector;
  private final Supplier<List<Peer>> neighbours;
  private final InMemoryLogTail memory;
  private final Map<Long, Round> rounds = new HashMap<>();
  private long lastNumber;

  NeighbourLogSync(
      Scheduler scheduler,
      FailureDetector failureDetector,
      Supplier<List<Peer>> neighbours,
      InMemoryLogTail memory) {
    this.scheduler = scheduler;
    this.failureDetector = failureDetector;
    this.neighbours = neighbours;
    this.memory = memory;
  }

  /** Finds a neighbour that has seen more of the log than this peer, and reports its head. */
  void findNewer(Consumer<Page> onFound, Runnable onNone) {
    ask(
        neighbours.get(),
        0,
        0,
        reply -> memory.epoch() == 0 || reachesPast(reply, memory.head()),
        (peer, reply) -> onFound.accept(reply.getPage()),
        onNone);
  }

  void fetch(long after, int pageBytes, Consumer<LogReadResult> onFetched, Runnable onNone) {
    Predicate<SyncReply> holds =
        reply -> reply.getHoldsAfter() <= after && reachesPast(reply, after);
    BiConsumer<Peer, SyncReply> fetchFrom =
        (holder, list) -> {
          long askedAt = scheduler.now();
          ask(
              List.of(holder),
              after,
              pageBytes,
              holds,
              (peer, reply) -> onFetched.accept(LogReadResult.of(reply.getPage(), askedAt)),
              onNone);
        };
    ask(neighbours.get(), after, 0, holds, fetchFrom, onNone);
  }

  void onRequest(Peer from, SyncRequest request) {
    SyncReply.Builder reply =
        SyncReply.newBuilder().setNumber(request.getNumber()).setHoldsAfter(memory.holdsAfter());
    if (memory.epoch() != 0) {
      long after = request.getAfter();
      Page.Builder page =
          Page.newBuilder()
              .setEpoch(memory.epoch())
              .setHead(memory.head())
              .setAfter(after)
              .setThrough(after);
      if (request.getMaxBytes() > 0 && memory.holdsAfter() <= after) {
        long now = scheduler.now();
        LogReadResult range = memory.read(after, LogReadResult.PAGE_BYTES, now);
        page.setThrough(range.through());
        range.entries().forEach(entry -> page.addEntries(entry.toEntry(now)));
      }
      reply.setPage(page);
    }
    failureDetector.send(from, Frame.newBuilder().setSyncReply(reply).build());
  }

  void onReply(Peer from, SyncReply reply) {
    Round round = rounds.get(reply.getNumber());
    if (round == null || !round.awaited().remove(from.getId())) {
      return;
    }
    if (hasValidPage(reply) && round.useful().test(reply)) {
      rounds.remove(reply.getNumber());
      round.timeout().cancel();
      round.onUseful().accept(from, reply);
    } else if (round.awaited().isEmpty()) {
      round.timeout().cancel();
      giveUp(reply.getNumber());
    }
  }

  /**
   * Offsets are unsigned on the wire. One that is negative here must not be passed on to the cache.
   */
  private static boolean hasValidPage(SyncReply reply) {
    Page page = reply.getPage();
    return reply.hasPage()
        && page.getHead() >= 0
        && page.getAfter() >= 0
        && page.getThrough() >= page.getAfter();
  }

  private boolean reachesPast(SyncReply reply, long offset) {
    return reply.getPage().getEpoch() == memory.epoch() && reply.getPage().getHead() > offset;
  }

  private void ask(
      List<Peer> peers,
      long after,
      int maxBytes,
      Predicate<SyncReply> useful,
      BiConsumer<Peer, SyncReply> onUseful,
      Runnable onNone) {
    long number = ++lastNumber;
    Set<String> awaited = new HashSet<>();
    SyncRequest.Builder request =
        SyncRequest.newBuilder().setNumber(number).setAfter(after).setMaxBytes(maxBytes);
    for (Peer peer : peers) {
      awaited.add(peer.getId());
      failureDetector.send(peer, Frame.newBuilder().setSyncRequest(request).build());
    }
    Scheduler.Timer timeout =
        scheduler.schedule(peers.isEmpty() ? 0 : TIMEOUT_MILLIS, () -> giveUp(number));
    rounds.put(number, new Round(awaited, useful, onUseful, onNone, timeout));
  }

  private void giveUp(long number) {
    Round round = rounds.remove(number);
    if (round != null) {
      round.onNone().run();
    }
  }
}

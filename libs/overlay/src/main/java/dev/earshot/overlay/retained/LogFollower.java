package dev.earshot.overlay.retained;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.SyncReply;
import dev.earshot.wire.overlay.SyncRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Follows the head of a space's retained log, and passes each entry to its listener once, in order.
 * It holds back entries that arrive early, and reads those that never arrive.
 */
public final class LogFollower {
  /**
   * How often the cache is asked for the head. That finds entries whose broadcast never came, such
   * as those of an origin that died after the append (promise 3).
   */
  private static final long POLL_MILLIS = 1_000;

  /**
   * How long to wait before reading a missing entry. Usually it is still on its way from another
   * origin.
   */
  private static final long HOLE_MILLIS = 50;

  private static final long REFRESH_TIMEOUT_MILLIS = 1_000;

  /** Hears of the log as it grows. */
  interface Listener {
    void appended(LogEntry entry);

    /** The entries after the head, up to this offset, expired before this peer could read them. */
    void skipping(long through);

    /** The log has entries that no source will give just now. */
    void stalled(Refusal cause);

    /** The log has been seen for the first time, or has been replaced by another. */
    void restarted();
  }

  private final Scheduler scheduler;
  private final long maxEarlyBytes;
  private final Listener listener;
  private final InMemoryLogTail memory;
  private final NeighbourLogSync neighbours;
  private final TieredLogReader reader;
  private final OneShotTimer poll;
  private final OneShotTimer catchUp;

  /** Entries that came before one of their predecessors. */
  private final TreeMap<Long, LogEntry> early = new TreeMap<>();

  private List<Runnable> awaitingNextPoll = new ArrayList<>();
  private long earlyBytes;
  private long knownHead;
  private boolean polling;
  private boolean pollAgain;
  private boolean catchingUp;
  private boolean stopped;

  LogFollower(
      SpaceId space,
      NodeSettings settings,
      Host host,
      FailureDetector failureDetector,
      Supplier<List<Peer>> neighbourList,
      Listener listener) {
    this.scheduler = host.scheduler();
    this.maxEarlyBytes = settings.memoryBytes();
    this.listener = listener;
    this.memory = new InMemoryLogTail(settings.memoryBytes());
    this.neighbours = new NeighbourLogSync(scheduler, failureDetector, neighbourList, memory);
    this.reader = new TieredLogReader(space, host, memory, neighbours);
    this.poll = new OneShotTimer(scheduler, this::poll);
    this.catchUp = new OneShotTimer(scheduler, this::catchUp);
  }

  public void start() {
    poll.arm(0);
  }

  public void stop() {
    stopped = true;
    poll.cancel();
    catchUp.cancel();
  }

  /** Identifies the log, and changes when the log is replaced. 0 until it has been seen. */
  long epoch() {
    return memory.epoch();
  }

  /** Everything up to this offset has been passed to the listener. */
  long head() {
    return memory.head();
  }

  /** The highest offset that this peer has heard of. */
  long knownHead() {
    return knownHead;
  }

  boolean isCacheDown() {
    return reader.isCacheDown();
  }

  void read(long after, ReplyCallback<LogReadResult> reply) {
    reader.read(after, reply);
  }

  /**
   * Asks the cache where the log stands now. Does not wait for a cache that is down or hangs.
   *
   * @param then takes whether the cache answered
   */
  void refresh(Consumer<Boolean> then) {
    if (reader.isCacheDown()) {
      scheduler.schedule(0, () -> then.accept(false));
      return;
    }
    OneShotTimer timeout = new OneShotTimer(scheduler, () -> then.accept(false));
    timeout.arm(REFRESH_TIMEOUT_MILLIS);
    awaitingNextPoll.add(
        () -> {
          if (timeout.isArmed()) {
            timeout.cancel();
            then.accept(!reader.isCacheDown());
          }
        });
    pollSoon();
  }

  private void pollSoon() {
    pollAgain = polling;
    if (!polling && !stopped) {
      poll.reset(0);
    }
  }

  /**
   * Takes an entry from a broadcast. One without a message only says how far the log has come. One
   * without an offset says that the cache holds a message whose {@code valid_from} is still to
   * come.
   *
   * @return false if the entry is of another log than this peer follows
   */
  boolean offer(long epoch, LogEntry entry) {
    if (entry.offset() <= 0) {
      pollSoon();
      return true;
    }
    if (memory.epoch() == 0) {
      restart(epoch, entry.offset() - 1);
    } else if (epoch != memory.epoch()) {
      pollSoon();
      return false;
    }
    knownHead = Math.max(knownHead, entry.offset());
    if (entry.offset() == head() + 1 && !entry.message().isEmpty()) {
      append(entry);
    } else if (entry.offset() > head()
        && !entry.message().isEmpty()
        && earlyBytes < maxEarlyBytes
        && early.putIfAbsent(entry.offset(), entry) == null) {
      earlyBytes += entry.bytes();
    }
    advance(HOLE_MILLIS);
    return true;
  }

  public void onSyncRequest(Peer from, SyncRequest request) {
    neighbours.onRequest(from, request);
  }

  public void onSyncReply(Peer from, SyncReply reply) {
    neighbours.onReply(from, reply);
  }

  private void poll() {
    polling = true;
    memory.expire(scheduler.now());
    List<Runnable> waiters = awaitingNextPoll;
    awaitingNextPoll = new ArrayList<>();
    long headWhenAsked = knownHead;
    Consumer<Page> onPage =
        page -> {
          // A head that went back means a store restored from a backup.
          if (page.getEpoch() != epoch() || page.getHead() < headWhenAsked) {
            restart(page.getEpoch(), page.getHead());
          }
          memory.raiseFloor(page.getFloor());
          learnHead(page);
          boolean due = page.hasNextDueInMillis() && page.getNextDueInMillis() < POLL_MILLIS;
          // Polls fall on whole seconds, so that the host can ask for all its spaces in one call.
          long nextPoll = POLL_MILLIS - Math.floorMod(scheduler.now(), POLL_MILLIS);
          endPoll(waiters, due ? page.getNextDueInMillis() + HOLE_MILLIS : nextPoll);
        };
    Consumer<Page> onNeighboursPage =
        page -> {
          if (epoch() == 0) {
            restart(page.getEpoch(), page.getHead());
          }
          learnHead(page);
          endPoll(waiters, POLL_MILLIS);
        };
    reader.askCache(
        head(),
        0,
        ReplyCallback.of(
            onPage,
            refusal ->
                neighbours.findNewer(onNeighboursPage, () -> endPoll(waiters, POLL_MILLIS))));
  }

  private void endPoll(List<Runnable> waiters, long nextInMillis) {
    polling = false;
    if (!stopped) {
      poll.reset(pollAgain ? 0 : nextInMillis);
    }
    pollAgain = false;
    waiters.forEach(Runnable::run);
  }

  private void learnHead(Page page) {
    knownHead = Math.max(knownHead, page.getHead());
    advance(HOLE_MILLIS);
  }

  private void restart(long epoch, long head) {
    memory.reset(epoch, head);
    early.clear();
    earlyBytes = 0;
    knownHead = head;
    listener.restarted();
  }

  private void advance(long holeMillis) {
    while (!early.isEmpty() && early.firstKey() <= head() + 1) {
      LogEntry entry = early.pollFirstEntry().getValue();
      earlyBytes -= entry.bytes();
      append(entry);
    }
    if (knownHead <= head()) {
      catchUp.cancel();
    } else if (!catchingUp && !stopped) {
      catchUp.arm(holeMillis);
    }
  }

  private void append(LogEntry entry) {
    if (entry.retainedUntil() <= scheduler.now()) {
      skipTo(entry.offset());
    } else if (entry.offset() > head()) {
      skipTo(entry.offset() - 1);
      memory.append(entry);
      listener.appended(entry);
    }
  }

  private void skipTo(long offset) {
    if (offset > head()) {
      listener.skipping(offset);
      memory.skipTo(offset);
    }
  }

  private void catchUp() {
    catchingUp = true;
    Consumer<LogReadResult> onRead =
        range -> {
          catchingUp = false;
          if (range.epoch() == epoch() && range.after() <= head()) {
            range.entries().forEach(this::append);
            skipTo(range.through());
            knownHead = Math.max(knownHead, head());
          }
          advance(range.epoch() == epoch() && range.through() > range.after() ? 0 : POLL_MILLIS);
        };
    Consumer<Refusal> onFailed =
        refusal -> {
          catchingUp = false;
          if (knownHead > head()) {
            listener.stalled(refusal);
          }
          advance(POLL_MILLIS);
        };
    reader.read(head(), ReplyCallback.of(onRead, onFailed));
  }
}

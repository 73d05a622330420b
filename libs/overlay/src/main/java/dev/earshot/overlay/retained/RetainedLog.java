package dev.earshot.overlay.retained;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Reply;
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

/** Follows the head of the log, and hands each entry on once, in order. */
public final class RetainedLog {
  /** Finds entries whose broadcast never came, such as those of an origin that died. */
  private static final long POLL_MILLIS = 1_000;

  /** A hole is usually an entry that is still on its way from another origin. */
  private static final long HOLE_MILLIS = 50;

  private static final long REFRESH_PATIENCE_MILLIS = 1_000;

  /** Hears of the log as it grows. */
  public interface Listener {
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
  private final LogMemory memory;
  private final NeighbourSync neighbours;
  private final LogReader reader;
  private final Alarm poll;
  private final Alarm catchUp;

  /** Entries that came before one of their predecessors. */
  private final TreeMap<Long, LogEntry> early = new TreeMap<>();

  private List<Runnable> awaitingNextPoll = new ArrayList<>();
  private long earlyBytes;
  private long knownHead;
  private boolean polling;
  private boolean pollAgain;
  private boolean catchingUp;
  private boolean stopped;

  public RetainedLog(
      SpaceId space,
      NodeSettings settings,
      Host host,
      FailureDetector watch,
      Supplier<List<Peer>> neighbourList,
      Listener listener) {
    this.scheduler = host.scheduler();
    this.maxEarlyBytes = settings.memoryBytes();
    this.listener = listener;
    this.memory = new LogMemory(settings.memoryBytes());
    this.neighbours = new NeighbourSync(scheduler, watch, neighbourList, memory);
    this.reader = new LogReader(space, host, memory, neighbours);
    this.poll = new Alarm(scheduler, this::poll);
    this.catchUp = new Alarm(scheduler, this::catchUp);
  }

  public void start() {
    poll.arm(0);
  }

  public void stop() {
    stopped = true;
    poll.cancel();
    catchUp.cancel();
  }

  /** 0 until the log has been seen. */
  public long epoch() {
    return memory.epoch();
  }

  /** Everything up to this offset has been handed on. */
  public long head() {
    return memory.head();
  }

  /** The highest offset that this peer has heard of. */
  public long knownHead() {
    return knownHead;
  }

  public boolean isCacheDown() {
    return reader.isCacheDown();
  }

  public void read(long after, Reply<Stretch> reply) {
    reader.read(after, reply);
  }

  /**
   * Asks the cache where the log stands now. Does not wait for a cache that is down or hangs.
   *
   * @param then takes whether the cache answered
   */
  public void refresh(Consumer<Boolean> then) {
    if (reader.isCacheDown()) {
      scheduler.schedule(0, () -> then.accept(false));
      return;
    }
    Alarm patience = new Alarm(scheduler, () -> then.accept(false));
    patience.arm(REFRESH_PATIENCE_MILLIS);
    awaitingNextPoll.add(
        () -> {
          if (patience.isArmed()) {
            patience.cancel();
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
   * Takes an entry from a broadcast. One without a message only says how far the log has come, or,
   * without an offset, that an entry waits for its time.
   *
   * @return false if the entry is of another log than this peer follows
   */
  public boolean offer(long epoch, LogEntry entry) {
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
          // On the second, so that the host can ask for all its spaces in one call.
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
        Reply.of(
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
    Consumer<Stretch> onRead =
        stretch -> {
          catchingUp = false;
          if (stretch.epoch() == epoch() && stretch.after() <= head()) {
            stretch.entries().forEach(this::append);
            skipTo(stretch.through());
            knownHead = Math.max(knownHead, head());
          }
          advance(
              stretch.epoch() == epoch() && stretch.through() > stretch.after() ? 0 : POLL_MILLIS);
        };
    Consumer<Refusal> onFailed =
        refusal -> {
          catchingUp = false;
          if (knownHead > head()) {
            listener.stalled(refusal);
          }
          advance(POLL_MILLIS);
        };
    reader.read(head(), Reply.of(onRead, onFailed));
  }
}

package dev.earshot.overlay.retained;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.LogCursor;
import dev.earshot.model.request.RequestDurations;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.pubsub.DecodedMessage;
import dev.earshot.overlay.pubsub.MessageDecoder;
import dev.earshot.overlay.pubsub.QueueMemoryBudget;
import dev.earshot.overlay.pubsub.SubscriberRetainedQueue;
import dev.earshot.overlay.pubsub.SubscriptionTable;
import dev.earshot.v1.GapReason;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Reads the retained log for one subscription, and owns its cursor. At the head of the log it is
 * offered entries as they come. Behind the head, after a resume or because its queue filled, it
 * reads pages as fast as the subscriber takes them. Both ways advance one offset, so no entry comes
 * twice or out of order (promises 4 and 5).
 */
final class SubscriptionLogReader implements SubscriberRetainedQueue {
  private static final long RETRY_MILLIS = 500;

  /** Reads ahead while less than this is queued. */
  private static final long REFILL_BYTES = 64 << 10;

  /** Covers the error in when an entry is thought to have been stored. */
  private static final long STORED_SLACK_MILLIS = 1_000;

  /** Hears when a reader starts and stops, to tell it of changes to the log in between. */
  interface Lifecycle {
    void started(SubscriptionLogReader reader);

    void stopped(SubscriptionLogReader reader);
  }

  private final Host host;
  private final LogFollower log;
  private final MessageDecoder decoder;
  private final SubscriptionTable subscriptions;
  private final QueueMemoryBudget budget;
  private final Lifecycle lifecycle;
  private final Subscriber subscriber;
  private final @Nullable LogCursor from;
  private final Deque<DecodedMessage> queue = new ArrayDeque<>(1);
  private final OneShotTimer retry;
  private long bytes;
  private long epoch;

  /**
   * Entries up to here are queued, handed out, or not selected. It is not advanced at the head,
   * where {@link #position} takes the log's head instead.
   */
  private long scanned;

  /** See {@link LogCursor#owedAfter}. Entries above it also count toward receipts. */
  private long owedAfter;

  /**
   * Entries stored before this time are skipped. It stands in for the starting offset of a new
   * subscription that began before this peer had seen the log.
   */
  private long storedSince = Long.MIN_VALUE;

  /** Entries up to here have counted as delivered, though a rewind may queue them again. */
  private long counted;

  /** The cache said where the log ends just before the start, so a cursor can be checked. */
  private boolean headIsCurrent;

  private boolean atHead;
  private boolean reading;
  private boolean outageReported;
  private boolean stopped;

  SubscriptionLogReader(
      Host host,
      LogFollower log,
      MessageDecoder decoder,
      SubscriptionTable subscriptions,
      Lifecycle lifecycle,
      Subscriber subscriber,
      @Nullable LogCursor from) {
    this.host = host;
    this.log = log;
    this.decoder = decoder;
    this.subscriptions = subscriptions;
    this.budget = subscriptions.budget();
    this.lifecycle = lifecycle;
    this.subscriber = subscriber;
    this.from = from;
    this.retry = new OneShotTimer(host.scheduler(), this::refill);
  }

  @Override
  public void prepare(Runnable then) {
    log.refresh(
        cacheAnswered -> {
          headIsCurrent = cacheAnswered;
          then.run();
        });
  }

  @Override
  public void start() {
    lifecycle.started(this);
    if (from == null) {
      moveTo(log.epoch(), log.knownHead(), log.knownHead());
      if (epoch == 0) {
        storedSince = host.scheduler().now() - STORED_SLACK_MILLIS;
      }
    } else if (from.epoch() == 0) {
      moveTo(log.epoch(), 0, log.knownHead());
    } else {
      moveTo(from.epoch(), from.offset(), from.owedAfter());
      if (headIsCurrent) {
        reconcile();
      }
    }
    if (from != null && (epoch == 0 || epoch != log.epoch())) {
      reportOutage(Refusal.unavailable("sync-cache is unavailable"));
    }
    refill();
  }

  @Override
  public void stop() {
    scanned = position();
    atHead = false;
    stopped = true;
    retry.cancel();
    lifecycle.stopped(this);
  }

  @Override
  public LogCursor cursor() {
    long offset = queue.isEmpty() ? position() : queue.element().offset() - 1;
    return new LogCursor(epoch, offset, owedAfter > offset ? owedAfter : 0);
  }

  @Override
  public boolean isOwed(long offset) {
    return offset > owedAfter;
  }

  @Override
  public @Nullable DecodedMessage peek() {
    return queue.peek();
  }

  @Override
  public DecodedMessage remove() {
    DecodedMessage decoded = queue.remove();
    bytes -= decoded.bytes();
    budget.release(decoded);
    refill();
    return decoded;
  }

  @Override
  public void rewind() {
    while (queue.size() > 1) {
      DecodedMessage last = queue.removeLast();
      bytes -= last.bytes();
      budget.release(last);
      atHead = false;
      scanned = last.offset() - 1;
    }
  }

  @Override
  public void clear() {
    while (!queue.isEmpty()) {
      remove();
    }
  }

  @Override
  public void offer(DecodedMessage decoded) {
    if (!atHead || decoded.offset() <= scanned) {
      return;
    }
    outageReported = false;
    if (queue.isEmpty() || bytes + decoded.bytes() <= budget.queueLimit()) {
      add(decoded);
    } else {
      atHead = false;
      scanned = decoded.offset() - 1;
    }
  }

  void onDamaged(long offset) {
    if (atHead && offset > scanned) {
      reportDamage();
    }
  }

  void onSkipping(long through) {
    if (atHead) {
      reportExpired(position(), through);
    }
  }

  void onStalled(Refusal cause) {
    if (atHead && position() < log.knownHead()) {
      reportOutage(cause);
    }
  }

  /**
   * The log has been seen for the first time or replaced, so this reader is no longer at its head.
   */
  void onRestarted(long oldHead) {
    if (atHead) {
      atHead = false;
      scanned = Math.max(scanned, oldHead);
    }
    if (epoch == 0) {
      moveTo(log.epoch(), 0, log.knownHead());
    } else if (epoch != log.epoch() || !log.isCacheDown()) {
      reconcile();
    }
    refill();
  }

  /**
   * If the cursor is not in the log that exists now, reports a gap and moves it there (promise 6).
   */
  private void reconcile() {
    if (epoch != log.epoch()) {
      subscriber.gap(GapReason.GAP_REASON_CURSOR_EXPIRED, "the log has been replaced by a new one");
      clear();
      moveTo(log.epoch(), 0, 0);
    } else if (scanned > log.knownHead()) {
      subscriber.gap(
          GapReason.GAP_REASON_CURSOR_EXPIRED, "the log has gone back to an earlier state");
      moveTo(epoch, log.knownHead(), 0);
    }
  }

  private void moveTo(long newEpoch, long offset, long owed) {
    epoch = newEpoch;
    scanned = offset;
    counted = offset;
    owedAfter = Math.max(offset, owed);
  }

  private long position() {
    return atHead ? Math.max(scanned, log.head()) : scanned;
  }

  /**
   * Reads the next page if the reader is behind and its queue is low, or notes that it has caught
   * up.
   */
  private void refill() {
    if (atHead || reading || stopped || retry.isArmed() || epoch == 0) {
      return;
    }
    if (epoch != log.epoch()) {
      if (log.epoch() != 0 && !log.isCacheDown()) {
        reconcileLater();
      }
      retry.arm(RETRY_MILLIS);
    } else if (scanned >= log.head()) {
      atHead = true;
    } else if (bytes < REFILL_BYTES) {
      reading = true;
      log.read(scanned, ReplyCallback.of(this::onRead, this::onReadFailed));
    }
  }

  /** The cursor may be of a newer log than this peer has seen, so only the cache can tell. */
  private void reconcileLater() {
    log.refresh(
        current -> {
          if (current && !stopped && epoch != log.epoch()) {
            reconcile();
          }
        });
  }

  private void onRead(LogReadResult range) {
    reading = false;
    if (stopped) {
      return;
    }
    if (range.after() != scanned) {
      // The reader was moved while this page was being read.
      refill();
      return;
    }
    if (range.epoch() != epoch || range.through() == scanned) {
      retry.arm(RETRY_MILLIS);
      return;
    }
    outageReported = false;
    for (LogEntry entry : range.entries()) {
      reportExpired(scanned, entry.offset() - 1);
      DecodedMessage decoded = entry.decode(decoder, /* replayed= */ true);
      if (decoded == null) {
        reportDamage();
      } else if (subscriber.selects(decoded) && storedAt(entry, decoded) >= storedSince) {
        add(decoded);
      }
      scanned = entry.offset();
    }
    reportExpired(scanned, range.through());
    scanned = range.through();
    refill();
    subscriptions.makeRoom();
  }

  private void onReadFailed(Refusal cause) {
    reading = false;
    if (!stopped) {
      reportOutage(cause);
      retry.arm(RETRY_MILLIS);
    }
  }

  private void add(DecodedMessage decoded) {
    budget.hold(decoded);
    host.meter().add(MetricsRecorder.Counter.DELIVERED, decoded.offset() > counted ? 1 : 0);
    counted = Math.max(counted, decoded.offset());
    queue.add(decoded);
    bytes += decoded.bytes();
    subscriber.onQueued();
  }

  private void reportExpired(long after, long through) {
    if (through > Math.max(after, owedAfter)) {
      subscriber.gap(
          GapReason.GAP_REASON_CURSOR_EXPIRED,
          "retained messages after the cursor expired before they could be delivered");
    }
  }

  private void reportDamage() {
    subscriber.gap(
        GapReason.GAP_REASON_DAMAGED,
        "a retained message is damaged in the sync-cache, or this peer cannot read it");
  }

  private void reportOutage(Refusal cause) {
    if (!outageReported) {
      outageReported = true;
      subscriber.gap(
          GapReason.GAP_REASON_CACHE_UNAVAILABLE,
          "retained messages wait until the cache is back: " + cause.reason());
    }
  }

  private static long storedAt(LogEntry entry, DecodedMessage decoded) {
    return entry.retainedUntil() - RequestDurations.toMillis(decoded.message().getRetain());
  }
}

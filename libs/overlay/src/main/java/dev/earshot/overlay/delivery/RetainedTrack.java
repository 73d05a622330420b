package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.LogCursor;
import dev.earshot.model.request.RequestDurations;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.retained.LogEntry;
import dev.earshot.overlay.retained.RetainedLog;
import dev.earshot.overlay.retained.Stretch;
import dev.earshot.v1.GapReason;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * One subscription's way through the log. At the head it is handed entries as they come. Behind it,
 * after a resume or because its queue filled, it reads pages as fast as the subscriber does.
 */
final class RetainedTrack {
  private static final long RETRY_MILLIS = 500;

  /** Reads ahead while less than this is queued. */
  private static final long REFILL_BYTES = 64 << 10;

  /** Covers the error in when an entry is thought to have been stored. */
  private static final long STORED_SLACK_MILLIS = 1_000;

  private final Subscriptions.Shared shared;
  private final RetainedLog log;
  private final Subscription owner;
  private final Deque<Envelope> queue = new ArrayDeque<>(1);
  private final Alarm retry;
  private long bytes;
  private long epoch;

  /** Entries up to here are queued, handed out, or not selected. At the head, the log says. */
  private long scanned;

  /** See {@link LogCursor#owedAfter}. Entries above it also count toward receipts. */
  private long owedAfter;

  /** Keeps the past from a new subscription that began before the log had been seen. */
  private long storedSince = Long.MIN_VALUE;

  /** Entries up to here have counted as delivered, though a rewind may queue them again. */
  private long counted;

  private boolean atHead;
  private boolean reading;
  private boolean outageReported;
  private boolean stopped;

  RetainedTrack(Subscriptions.Shared shared, RetainedLog log, Subscription owner) {
    this.shared = shared;
    this.log = log;
    this.owner = owner;
    this.retry = new Alarm(shared.host().scheduler(), this::refill);
  }

  /** With {@code headIsCurrent}, the cache has just said where the log ends. */
  void start(@Nullable LogCursor from, boolean headIsCurrent) {
    if (from == null) {
      moveTo(log.epoch(), log.knownHead(), log.knownHead());
      if (epoch == 0) {
        storedSince = shared.now() - STORED_SLACK_MILLIS;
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

  void stop() {
    scanned = position();
    atHead = false;
    stopped = true;
    retry.cancel();
  }

  LogCursor cursor() {
    long offset = queue.isEmpty() ? position() : queue.element().offset - 1;
    return new LogCursor(epoch, offset, owedAfter > offset ? owedAfter : 0);
  }

  /** Whether an entry is new to this subscription, not one from before it began. */
  boolean isOwed(long offset) {
    return offset > owedAfter;
  }

  @Nullable Envelope peek() {
    return queue.peek();
  }

  Envelope remove() {
    Envelope envelope = queue.remove();
    bytes -= envelope.bytes;
    shared.budget().release(envelope);
    refill();
    return envelope;
  }

  /** Keeps only the next entry. The rest are read again when their turn comes. */
  void rewind() {
    while (queue.size() > 1) {
      Envelope last = queue.removeLast();
      bytes -= last.bytes;
      shared.budget().release(last);
      atHead = false;
      scanned = last.offset - 1;
    }
  }

  void clear() {
    while (!queue.isEmpty()) {
      remove();
    }
  }

  /** Takes the log's newest entry, which the subscription selects. */
  void onAppended(Envelope envelope) {
    if (!atHead || envelope.offset <= scanned) {
      return;
    }
    outageReported = false;
    if (queue.isEmpty() || bytes + envelope.bytes <= shared.budget().limit()) {
      add(envelope);
    } else {
      atHead = false;
      scanned = envelope.offset - 1;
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

  /** The log's head has jumped, so this track is no longer at it. */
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

  /** Squares this track's place with a log whose head is known. */
  private void reconcile() {
    if (epoch != log.epoch()) {
      owner.gap(GapReason.GAP_REASON_CURSOR_EXPIRED, "the log has been replaced by a new one");
      clear();
      moveTo(log.epoch(), 0, 0);
    } else if (scanned > log.knownHead()) {
      owner.gap(GapReason.GAP_REASON_CURSOR_EXPIRED, "the log has gone back to an earlier state");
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
      log.read(scanned, Reply.of(this::onRead, this::onReadFailed));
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

  private void onRead(Stretch stretch) {
    reading = false;
    if (stopped) {
      return;
    }
    if (stretch.after() != scanned) {
      refill();
      return;
    }
    if (stretch.epoch() != epoch || stretch.through() == scanned) {
      retry.arm(RETRY_MILLIS);
      return;
    }
    outageReported = false;
    for (LogEntry entry : stretch.entries()) {
      reportExpired(scanned, entry.offset() - 1);
      Envelope envelope = shared.envelopes().replayed(entry);
      if (envelope == null) {
        reportDamage();
      } else if (owner.selects(envelope) && storedAt(entry, envelope) >= storedSince) {
        add(envelope);
      }
      scanned = entry.offset();
    }
    reportExpired(scanned, stretch.through());
    scanned = stretch.through();
    refill();
    owner.makeRoom();
  }

  private void onReadFailed(Refusal cause) {
    reading = false;
    if (!stopped) {
      reportOutage(cause);
      retry.arm(RETRY_MILLIS);
    }
  }

  private void add(Envelope envelope) {
    shared.budget().hold(envelope);
    shared.host().meter().add(Meter.Counter.DELIVERED, envelope.offset > counted ? 1 : 0);
    counted = Math.max(counted, envelope.offset);
    queue.add(envelope);
    bytes += envelope.bytes;
    owner.signal();
  }

  private void reportExpired(long after, long through) {
    if (through > Math.max(after, owedAfter)) {
      owner.gap(
          GapReason.GAP_REASON_CURSOR_EXPIRED,
          "retained messages after the cursor expired before they could be delivered");
    }
  }

  private void reportDamage() {
    owner.gap(
        GapReason.GAP_REASON_DAMAGED,
        "a retained message is damaged in the sync-cache, or this peer cannot read it");
  }

  private void reportOutage(Refusal cause) {
    if (!outageReported) {
      outageReported = true;
      owner.gap(
          GapReason.GAP_REASON_CACHE_UNAVAILABLE,
          "retained messages wait until the cache is back: " + cause.reason());
    }
  }

  private static long storedAt(LogEntry entry, Envelope envelope) {
    return entry.retainedUntil() - RequestDurations.toMillis(envelope.message.getRetain());
  }
}

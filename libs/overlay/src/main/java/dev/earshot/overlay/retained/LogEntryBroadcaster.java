package dev.earshot.overlay.retained;

import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.pubsub.ReceiptTracker;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Retained;

/**
 * Broadcasts the log entries that one append has stored. Adjacent entries of one priority travel
 * together, unless one is traced or its receipt is awaited.
 */
final class LogEntryBroadcaster {
  private static final int SHARED_BYTES = 64 << 10;

  private final Outbox outbox;
  private final long sentAt;
  private final Retained.Builder shared;
  private int sharedPriority;
  private int sharedBytes;

  /** The entries' remaining times count from {@code sentAt}. */
  LogEntryBroadcaster(Outbox outbox, long epoch, long sentAt) {
    this.outbox = outbox;
    this.sentAt = sentAt;
    this.shared = Retained.newBuilder().setEpoch(epoch);
  }

  void add(Entry entry, ValidatedMessage checked, ReceiptTracker receipt) {
    int priority = ValidatedMessage.priority(checked.message());
    boolean goesAlone = receipt.isAwaited() || checked.message().hasTraceContext();
    if (goesAlone || priority != sharedPriority || sharedBytes >= SHARED_BYTES) {
      flush();
    }
    if (goesAlone) {
      Retained alone = Retained.newBuilder().setEpoch(shared.getEpoch()).addEntries(entry).build();
      Parcel parcel = receipt.parcelOf(Parcel.newBuilder().setRetained(alone), checked.message());
      outbox.offer(outgoing(parcel, priority, receipt), receipt.maxWaitMillis());
    } else {
      shared.addEntries(entry);
      sharedPriority = priority;
      sharedBytes += entry.getSerializedSize();
    }
  }

  /** Sends the entries that are waiting to share a parcel. Must be called after the last one. */
  void flush() {
    if (shared.getEntriesCount() > 0) {
      Parcel parcel = Parcel.newBuilder().setRetained(shared).build();
      outbox.offer(outgoing(parcel, sharedPriority, whole -> {}), ReceiptTracker.MAX_WAIT_MILLIS);
      shared.clearEntries();
      sharedBytes = 0;
    }
  }

  /**
   * These have the lowest preservation: a peer that misses one reads it from the cache, so a full
   * outbox gives them up first.
   */
  private OutgoingParcel outgoing(Parcel parcel, int priority, OutgoingParcel.Observer observer) {
    return new OutgoingParcel(
        parcel,
        new OutgoingParcel.Options(null, priority, 0, OutgoingParcel.NEVER),
        sentAt,
        observer);
  }
}

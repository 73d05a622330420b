package dev.earshot.overlay.delivery;

import dev.earshot.model.request.CheckedMessage;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Retained;

/** Broadcasts what one append has stored. Neighbours that nobody follows share a parcel. */
final class Announcement {
  private static final int SHARED_BYTES = 64 << 10;

  private final Outbox outbox;
  private final long sentAt;
  private final Retained.Builder shared;
  private int sharedPriority;
  private int sharedBytes;

  /** The entries' remaining times count from {@code sentAt}. */
  Announcement(Outbox outbox, long epoch, long sentAt) {
    this.outbox = outbox;
    this.sentAt = sentAt;
    this.shared = Retained.newBuilder().setEpoch(epoch);
  }

  void add(Entry entry, CheckedMessage draft, Receipt receipt) {
    int priority = CheckedMessage.priority(draft.message());
    boolean followed = receipt.isAwaited() || draft.message().hasTraceContext();
    if (followed || priority != sharedPriority || sharedBytes >= SHARED_BYTES) {
      flush();
    }
    if (followed) {
      Retained alone = Retained.newBuilder().setEpoch(shared.getEpoch()).addEntries(entry).build();
      Parcel parcel = receipt.parcelOf(Parcel.newBuilder().setRetained(alone), draft.message());
      outbox.offer(shipment(parcel, priority, receipt), receipt.maxWaitMillis());
    } else {
      shared.addEntries(entry);
      sharedPriority = priority;
      sharedBytes += entry.getSerializedSize();
    }
  }

  /** Must follow the last entry. */
  void flush() {
    if (shared.getEntriesCount() > 0) {
      Parcel parcel = Parcel.newBuilder().setRetained(shared).build();
      outbox.offer(shipment(parcel, sharedPriority, whole -> {}), Receipt.MAX_WAIT_MILLIS);
      shared.clearEntries();
      sharedBytes = 0;
    }
  }

  /** Preservation 0: of all that an outbox holds, these can best be done without. */
  private OutgoingParcel shipment(Parcel parcel, int priority, OutgoingParcel.Observer observer) {
    return new OutgoingParcel(
        parcel,
        new OutgoingParcel.Options(null, priority, 0, OutgoingParcel.NEVER),
        sentAt,
        observer);
  }
}

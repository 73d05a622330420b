package dev.earshot.overlay.sync;

import com.google.protobuf.ByteString;
import dev.earshot.wire.cache.Entry;

/** A retained message, with its deadlines on this peer's clock. */
public record LogEntry(long offset, ByteString message, long retainedUntil, long validUntil) {
  private static final long NO_TTL = Long.MAX_VALUE;
  private static final int OVERHEAD_BYTES = 128;

  /** The entry's remaining times count from {@code since}. Too early is safe, too late is not. */
  public static LogEntry of(Entry entry, long since) {
    return new LogEntry(
        entry.getOffset(),
        entry.getMessage(),
        since + entry.getRetainedForMillis(),
        entry.hasValidForMillis() ? since + entry.getValidForMillis() : NO_TTL);
  }

  Entry toEntry(long now) {
    Entry.Builder entry =
        Entry.newBuilder()
            .setOffset(offset)
            .setMessage(message)
            .setRetainedForMillis(Math.max(0, retainedUntil - now));
    if (validUntil != NO_TTL) {
      entry.setValidForMillis(Math.max(0, validUntil - now));
    }
    return entry.build();
  }

  int bytes() {
    return message.size() + OVERHEAD_BYTES;
  }
}

package dev.earshot.overlay.retained;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.pubsub.DecodedMessage;
import dev.earshot.overlay.pubsub.MessageDecoder;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.cache.Entry;
import org.jspecify.annotations.Nullable;

/**
 * A retained message as bytes, with its offset in the log and its deadlines on this peer's clock.
 *
 * @param hop the span in which a wave brought it here, if it is traced and came that way
 */
record LogEntry(
    long offset,
    ByteString message,
    long retainedUntil,
    long validUntil,
    @Nullable TraceContext hop) {
  private static final long NO_TTL = Long.MAX_VALUE;
  private static final int OVERHEAD_BYTES = 128;

  /**
   * The entry's remaining times count from {@code since}. That may be too early but never too late,
   * or the message could be delivered after it has expired (promise 1).
   */
  static LogEntry of(Entry entry, long since) {
    return of(entry, since, null);
  }

  static LogEntry of(Entry entry, long since, @Nullable TraceContext hop) {
    return new LogEntry(
        entry.getOffset(),
        entry.getMessage(),
        since + entry.getRetainedForMillis(),
        entry.hasValidForMillis() ? since + entry.getValidForMillis() : NO_TTL,
        hop);
  }

  /** Whether it stands for a message that the cache should have and cannot give. */
  boolean isDamaged() {
    return message.isEmpty();
  }

  /** Null if it is damaged, or cannot be parsed. */
  @Nullable DecodedMessage decode(MessageDecoder decoder, boolean replayed) {
    return isDamaged() ? null : decoder.retained(message, offset, validUntil, hop, replayed);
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

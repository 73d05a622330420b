package dev.earshot.overlay.retained;

import com.google.protobuf.ByteString;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.cache.Entry;
import org.jspecify.annotations.Nullable;

/**
 * A retained message, with its deadlines on this peer's clock.
 *
 * @param hop the span in which a wave brought it here, if it came that way and is sampled
 */
public record LogEntry(
    long offset,
    ByteString message,
    long retainedUntil,
    long validUntil,
    @Nullable TraceContext hop) {
  private static final long NO_TTL = Long.MAX_VALUE;
  private static final int OVERHEAD_BYTES = 128;

  /** The entry's remaining times count from {@code since}. Too early is safe, too late is not. */
  public static LogEntry of(Entry entry, long since) {
    return of(entry, since, null);
  }

  public static LogEntry of(Entry entry, long since, @Nullable TraceContext hop) {
    return new LogEntry(
        entry.getOffset(),
        entry.getMessage(),
        since + entry.getRetainedForMillis(),
        entry.hasValidForMillis() ? since + entry.getValidForMillis() : NO_TTL,
        hop);
  }

  /** Whether it stands for a message that the cache should have and cannot give. */
  public boolean isDamaged() {
    return message.isEmpty();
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

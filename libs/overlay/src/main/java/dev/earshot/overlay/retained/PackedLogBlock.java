package dev.earshot.overlay.retained;

import com.google.protobuf.ByteString;
import dev.earshot.v1.TraceContext;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Consecutive log entries, packed into one array. As separate objects, the garbage collector would
 * copy each of them, which costs a busy peer about a quarter of its time.
 */
final class PackedLogBlock {
  private static final int HEADER_BYTES = 3 * Long.BYTES + Integer.BYTES;

  private final byte[] packed;
  private final Map<Long, TraceContext> hops = new HashMap<>();
  private long lastOffset;
  private long retainedUntil = Long.MIN_VALUE;
  private long bytes;

  PackedLogBlock(Collection<LogEntry> entries) {
    packed = new byte[entries.stream().mapToInt(e -> HEADER_BYTES + e.message().size()).sum()];
    ByteBuffer out = ByteBuffer.wrap(packed);
    for (LogEntry entry : entries) {
      out.putLong(entry.offset()).putLong(entry.retainedUntil()).putLong(entry.validUntil());
      entry.message().copyTo(out.putInt(entry.message().size()));
      if (entry.hop() != null) {
        hops.put(entry.offset(), entry.hop());
      }
      lastOffset = entry.offset();
      retainedUntil = Math.max(retainedUntil, entry.retainedUntil());
      bytes += entry.bytes();
    }
  }

  long lastOffset() {
    return lastOffset;
  }

  /** When the last of its entries expires. */
  long retainedUntil() {
    return retainedUntil;
  }

  /** What its entries count as together. */
  long bytes() {
    return bytes;
  }

  /**
   * The entries above an offset. They are copies, so that one which waits in a queue does not keep
   * the whole block in memory.
   */
  List<LogEntry> after(long after) {
    List<LogEntry> entries = new ArrayList<>();
    for (ByteBuffer in = ByteBuffer.wrap(packed); in.hasRemaining(); ) {
      long offset = in.getLong();
      long retained = in.getLong();
      long valid = in.getLong();
      int size = in.getInt();
      if (offset > after) {
        ByteString message = ByteString.copyFrom(in, size);
        entries.add(new LogEntry(offset, message, retained, valid, hops.get(offset)));
      } else {
        in.position(in.position() + size);
      }
    }
    return entries;
  }
}

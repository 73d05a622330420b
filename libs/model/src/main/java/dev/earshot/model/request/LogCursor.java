package dev.earshot.model.request;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.zip.CRC32C;

/**
 * A subscription's place in a space's log of retained messages. Subscriptions get those in the
 * log's order, so one offset says exactly which have come.
 *
 * @param epoch which log; 0 if none had been seen, which stands for the start of any log
 * @param offset everything up to here has come
 * @param owedAfter an entry above this offset is owed to the subscriber: if it has expired, that is
 *     a gap. It is above {@code offset} only during a replay from the earliest, where entries that
 *     expired before the subscription began are no loss.
 */
public record LogCursor(long epoch, long offset, long owedAfter) {
  public static final LogCursor EARLIEST = new LogCursor(0, 0, 0);

  private static final byte VERSION = 1;
  private static final int BODY_BYTES = 1 + 3 * Long.BYTES;

  /**
   * URL-safe Base64 of a version byte, the three numbers and a CRC-32C. The checksum covers the
   * space's name too, so that another space's cursor is refused.
   */
  public String encode(String space) {
    ByteBuffer bytes = ByteBuffer.allocate(BODY_BYTES + Integer.BYTES);
    bytes.put(VERSION).putLong(epoch).putLong(offset).putLong(owedAfter);
    bytes.putInt(checksum(bytes.array(), space));
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes.array());
  }

  public static LogCursor decode(String text, String space) {
    byte[] array;
    try {
      array = Base64.getUrlDecoder().decode(text);
    } catch (IllegalArgumentException notBase64) {
      throw notACursor(space);
    }
    ByteBuffer bytes = ByteBuffer.wrap(array);
    if (array.length != BODY_BYTES + Integer.BYTES
        || bytes.get() != VERSION
        || bytes.getInt(BODY_BYTES) != checksum(array, space)) {
      throw notACursor(space);
    }
    LogCursor cursor = new LogCursor(bytes.getLong(), bytes.getLong(), bytes.getLong());
    if (cursor.offset < 0 || cursor.owedAfter < 0) {
      throw notACursor(space);
    }
    return cursor;
  }

  private static int checksum(byte[] array, String space) {
    CRC32C crc = new CRC32C();
    crc.update(array, 0, BODY_BYTES);
    crc.update(ByteString.copyFromUtf8(space).toByteArray());
    return (int) crc.getValue();
  }

  private static Refusal notACursor(String space) {
    return Refusal.invalid(
        "from must be \"earliest\" or the cursor of an event of space \"" + space + "\"");
  }
}

package dev.earshot.kit.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Longs;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The CRC-32C that a row keeps of its other columns. It is part of the stored formats. */
public final class RowChecksum {
  private static final long NULL_LENGTH = -1;

  private RowChecksum() {}

  /** Takes numbers, strings, byte arrays and nulls. */
  public static long of(@Nullable Object... columns) {
    var crc = new CRC32C();
    for (Object column : columns) {
      if (column == null) {
        crc.update(Longs.toByteArray(NULL_LENGTH));
      } else {
        byte[] bytes = bytesOf(column);
        crc.update(Longs.toByteArray(bytes.length));
        crc.update(bytes);
      }
    }
    return crc.getValue();
  }

  private static byte[] bytesOf(Object column) {
    if (column instanceof Number number) {
      return Longs.toByteArray(number.longValue());
    }
    return column instanceof String text ? text.getBytes(UTF_8) : (byte[]) column;
  }
}

package dev.earshot.fuzz;

import static dev.earshot.fuzz.FuzzAssertions.check;
import static dev.earshot.fuzz.FuzzAssertions.checkEqual;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.LogCursor;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * Fuzzes cursors. The input is tried as a cursor's text, and as its body under a correct checksum.
 */
public final class CursorTarget {
  private static final String SPACE = "default";
  private static final int BODY_BYTES = 25;

  private CursorTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    decoded(new String(input, UTF_8), SPACE);

    ByteBuffer body = ByteBuffer.wrap(Arrays.copyOf(input, BODY_BYTES));
    String text = sealed(body.array());
    byte version = body.get();
    var written = new LogCursor(body.getLong(), body.getLong(), body.getLong());
    boolean sound = version == 1 && written.offset() >= 0 && written.owedAfter() >= 0;
    checkEqual(
        decoded(text, SPACE), sound ? Optional.of(written) : Optional.empty(), "the format holds");
    check(decoded(text, "defaulx").isEmpty(), "another space refuses it");

    if (sound && input.length >= BODY_BYTES + 2) {
      char[] damaged = text.toCharArray();
      damaged[Byte.toUnsignedInt(input[BODY_BYTES]) % damaged.length] =
          (char) Byte.toUnsignedInt(input[BODY_BYTES + 1]);
      decoded(new String(damaged), SPACE)
          .ifPresent(read -> checkEqual(read, written, "a damaged cursor names no other place"));
    }
  }

  private static Optional<LogCursor> decoded(String text, String space) {
    Optional<LogCursor> read = FuzzAssertions.linear(text.length(), () -> decode(text, space));
    read.ifPresent(
        it -> checkEqual(LogCursor.decode(it.encode(space), space), it, "encoding keeps a cursor"));
    return read;
  }

  private static Optional<LogCursor> decode(String text, String space) {
    try {
      return Optional.of(LogCursor.decode(text, space));
    } catch (Refusal refusal) {
      checkEqual(refusal.kind(), Refusal.Kind.INVALID, "a bad cursor is invalid input");
      return Optional.empty();
    }
  }

  /** The format as docs/internals/delivery.md states it. */
  private static String sealed(byte[] body) {
    var checksum = new CRC32C();
    checksum.update(body);
    checksum.update(SPACE.getBytes(UTF_8));
    ByteBuffer bytes = ByteBuffer.allocate(body.length + Integer.BYTES);
    bytes.put(body).putInt((int) checksum.getValue());
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes.array());
  }
}

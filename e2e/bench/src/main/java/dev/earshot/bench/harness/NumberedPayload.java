package dev.earshot.bench.harness;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;

/**
 * Makes payloads that hold a sequence number, the time at which the message was due, and random
 * filler.
 */
public final class NumberedPayload {
  static final int NUMBER_AT = 0;
  static final int DUE_AT = 8;

  /** In place of the time, where latency is not measured. */
  static final long UNTIMED = 0;

  /** The offset of the flag that marks a round's last message. */
  static final int LAST_AT = 16;

  private static final byte[] NOISE = new byte[1 << 20];

  static {
    new Random(1).nextBytes(NOISE);
  }

  private NumberedPayload() {}

  static byte[] of(int size, long number, long dueNanos, boolean last) {
    byte[] payload = Arrays.copyOf(NOISE, size);
    ByteBuffer.wrap(payload)
        .putLong(NUMBER_AT, number)
        .putLong(DUE_AT, dueNanos)
        .put(LAST_AT, (byte) (last ? 1 : 0));
    return payload;
  }
}

package dev.earshot.peer.grpc;

import io.vertx.core.buffer.Buffer;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Cuts a call's bytes into whole gRPC messages, each still with its prefix. */
final class MessageDeframer {
  /** A flag for compression, then the length in four bytes. */
  static final int PREFIX_BYTES = 5;

  private final LongConsumer admit;
  private final Consumer<byte[]> whole;
  private final byte[] prefix = new byte[PREFIX_BYTES];
  private byte[] partial = prefix;
  private int filled;

  /** {@code admit} sees each message's length before any room is made for it, and may throw. */
  MessageDeframer(LongConsumer admit, Consumer<byte[]> whole) {
    this.admit = admit;
    this.whole = whole;
  }

  boolean isWithinMessage() {
    return filled > 0;
  }

  /** Lets go of the message that has begun. */
  void discard() {
    partial = prefix;
    filled = 0;
  }

  void accept(Buffer chunk) {
    int at = 0;
    while (at < chunk.length()) {
      int taken = Math.min(partial.length - filled, chunk.length() - at);
      chunk.getBytes(at, at + taken, partial, filled);
      at += taken;
      filled += taken;
      if (filled == PREFIX_BYTES) {
        long length = Integer.toUnsignedLong(ByteBuffer.wrap(prefix).getInt(1));
        admit.accept(length);
        partial = Arrays.copyOf(prefix, Math.toIntExact(PREFIX_BYTES + length));
      }
      if (filled == partial.length) {
        byte[] message = partial;
        discard();
        whole.accept(message);
      }
    }
  }
}

package dev.earshot.peer.grpc;

import io.vertx.core.buffer.Buffer;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Cuts a call's bytes into whole gRPC messages, each still with its prefix. */
final class MessageSplitter {
  /** A flag for compression, then the length in four bytes. */
  static final int PREFIX_BYTES = 5;

  private final LongConsumer admit;
  private final Consumer<Buffer> whole;
  private Buffer partial = Buffer.buffer(PREFIX_BYTES);
  private int wantedBytes = PREFIX_BYTES;

  /** {@code admit} sees each message's length before any room is made for it, and may throw. */
  MessageSplitter(LongConsumer admit, Consumer<Buffer> whole) {
    this.admit = admit;
    this.whole = whole;
  }

  boolean isWithinMessage() {
    return partial.length() > 0;
  }

  /** Lets go of the message that has begun. */
  void discard() {
    partial = Buffer.buffer(PREFIX_BYTES);
    wantedBytes = PREFIX_BYTES;
  }

  void accept(Buffer chunk) {
    int at = 0;
    while (at < chunk.length()) {
      int taken = Math.min(wantedBytes - partial.length(), chunk.length() - at);
      partial.appendBuffer(chunk, at, taken);
      at += taken;
      if (partial.length() == PREFIX_BYTES) {
        long length = partial.getUnsignedInt(1);
        admit.accept(length);
        wantedBytes = Math.toIntExact(PREFIX_BYTES + length);
        partial = Buffer.buffer(wantedBytes).appendBuffer(partial);
      }
      if (partial.length() == wantedBytes) {
        Buffer message = partial;
        discard();
        whole.accept(message);
      }
    }
  }
}

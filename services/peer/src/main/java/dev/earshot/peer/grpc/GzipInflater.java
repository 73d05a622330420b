package dev.earshot.peer.grpc;

import dev.earshot.model.Refusal;
import io.vertx.core.buffer.Buffer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.LongConsumer;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Decompresses a gRPC message step by step, so that one that is too large is refused before it
 * fills memory.
 */
final class GzipInflater {
  private static final int STEP_BYTES = 32 << 10;

  private GzipInflater() {}

  /**
   * Takes and returns a message with its prefix. {@code admit} gets the size after each step, and
   * may throw.
   */
  static byte[] inflated(byte[] message, @Nullable String encoding, LongConsumer admit) {
    if (message[0] == 0) {
      return message;
    }
    if (!"gzip".equals(encoding)) {
      throw Refusal.invalid("a compressed request must have the grpc-encoding gzip");
    }
    byte[] packed = Arrays.copyOfRange(message, MessageDeframer.PREFIX_BYTES, message.length);
    Buffer plain = Buffer.buffer(new byte[MessageDeframer.PREFIX_BYTES]);
    try (var in = new GZIPInputStream(new ByteArrayInputStream(packed))) {
      int length = 0;
      for (byte[] step = in.readNBytes(STEP_BYTES);
          step.length > 0;
          step = in.readNBytes(STEP_BYTES)) {
        length += step.length;
        admit.accept(length);
        plain.appendBytes(step);
      }
      return plain.setInt(1, length).getBytes();
    } catch (IOException damaged) {
      throw Refusal.invalid("the request is not valid gzip");
    }
  }
}

package dev.earshot.peer.opax;

import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.MessageWriter;
import dev.earshot.peer.opax.wire.OpaxMessage;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import java.util.List;
import java.util.function.Supplier;

/**
 * Writes to one client, in order. Replies are counted apart from a space's traffic, so a client
 * that is behind with the traffic can still send.
 */
final class ConnectionWriter {
  private static final long MAX_REPLY_BYTES = 256 << 10;
  private static final long MAX_TRAFFIC_BYTES = 64 << 10;

  /** An estimate of a message's size beyond its payload, used until it has been encoded. */
  static final int ENVELOPE_BYTES = 512;

  private final SharedOpaxServerState port;
  private final Channel channel;
  private final Runnable onChange;
  private long replyBytes;
  private long trafficBytes;
  private long movedAt;
  private boolean unwritable;

  /** {@code onChange} runs when something has been sent, or cannot be. */
  ConnectionWriter(SharedOpaxServerState port, Channel channel, Runnable onChange) {
    this.port = port;
    this.channel = channel;
    this.onChange = onChange;
  }

  void reply(String space, MessageBody body) {
    reply(ENVELOPE_BYTES, () -> port.translator().notice(space, body));
  }

  /** The supplier runs on the worker, as does that of {@link #pass}. */
  void reply(long estimatedBytes, Supplier<OpaxMessage> message) {
    send(true, estimatedBytes, () -> List.of(message.get()));
  }

  void pass(long estimatedBytes, Supplier<List<OpaxMessage>> traffic) {
    send(false, estimatedBytes, traffic);
  }

  boolean takesSmallReplies() {
    return replyBytes < MAX_REPLY_BYTES;
  }

  boolean takesAnyReply() {
    return takesSmallReplies() && (isUnwritable() || !port.backlog().isFull());
  }

  boolean takesTraffic() {
    return trafficBytes < MAX_TRAFFIC_BYTES && !port.backlog().isFull();
  }

  boolean isEmpty() {
    return replyBytes + trafficBytes == 0;
  }

  /** Whether the client can no longer be written to. What it has sent still counts. */
  boolean isUnwritable() {
    return unwritable || !channel.isActive();
  }

  long stalledMillis() {
    return isEmpty() ? 0 : port.loop().now() - movedAt;
  }

  private void send(boolean reply, long estimatedBytes, Supplier<List<OpaxMessage>> messages) {
    if (isUnwritable()) {
      return;
    }
    movedAt = isEmpty() ? port.loop().now() : movedAt;
    count(reply, estimatedBytes);
    port.worker()
        .run(
            () -> messages.get().stream().map(this::frame).toArray(byte[][]::new),
            frames -> write(reply, estimatedBytes, frames),
            () -> {
              var unused = channel.close();
              sent(reply, estimatedBytes, false);
            });
  }

  private byte[] frame(OpaxMessage message) {
    port.metrics().sent(message.body());
    return MessageWriter.frame(message);
  }

  private void write(boolean reply, long estimatedBytes, byte[][] frames) {
    var buffer = Unpooled.wrappedBuffer(frames);
    int bytes = buffer.readableBytes();
    count(reply, bytes - estimatedBytes);
    var unused =
        channel.writeAndFlush(buffer).addListener(done -> sent(reply, bytes, done.isSuccess()));
  }

  private void sent(boolean reply, long bytes, boolean success) {
    unwritable |= !success;
    movedAt = port.loop().now();
    count(reply, -bytes);
    onChange.run();
  }

  private void count(boolean reply, long change) {
    replyBytes += reply ? change : 0;
    trafficBytes += reply ? 0 : change;
    port.backlog().add(change);
  }
}

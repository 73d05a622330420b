package dev.earshot.peer.limit;

import io.netty.channel.Channel;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.flush.FlushConsolidationHandler;

/** Keeps the cost of an HTTP/2 connection with many streams in proportion to their number. */
final class Crowds {
  private static final int STREAMS = 100;
  private static final int WRITES_PER_FLUSH = 256;

  private Crowds() {}

  /** To be called with each request. */
  static void equipIfCrowded(Channel channel) {
    var http2 = channel.pipeline().get(Http2ConnectionHandler.class);
    if (http2 == null
        || http2.connection().numActiveStreams() <= STREAMS
        || channel.pipeline().get(FlushConsolidationHandler.class) != null) {
      return;
    }
    // Otherwise each stream's message or keepalive is a system call.
    channel.pipeline().addLast(new FlushConsolidationHandler(WRITES_PER_FLUSH, true));
    // Otherwise each unsent write fails first, and Vert.x tells every stream of each failure.
    channel
        .closeFuture()
        .addListener(
            closed -> {
              var unused = http2.connection().close(channel.newPromise());
            });
  }
}

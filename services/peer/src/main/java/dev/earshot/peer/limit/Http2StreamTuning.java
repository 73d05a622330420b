package dev.earshot.peer.limit;

import io.netty.channel.Channel;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.flush.FlushConsolidationHandler;

/**
 * Tunes an HTTP/2 connection once it has many streams, so that its cost stays linear in their
 * number.
 */
final class Http2StreamTuning {
  private static final int STREAMS = 100;
  private static final int WRITES_PER_FLUSH = 256;

  private Http2StreamTuning() {}

  /** To be called with each request. */
  static void tuneIfManyStreams(Channel channel) {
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

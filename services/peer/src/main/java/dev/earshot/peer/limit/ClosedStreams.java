package dev.earshot.peer.limit;

import io.netty.channel.Channel;
import io.netty.handler.codec.http2.Http2ConnectionHandler;

/**
 * Ends the streams of a crowded HTTP/2 connection the moment that its socket closes. Netty would
 * first fail each unsent write, and Vert.x tell every stream of each failure, which is quadratic.
 */
final class ClosedStreams {
  private static final int CROWD = 100;

  private ClosedStreams() {}

  static void endWith(Channel channel) {
    channel
        .closeFuture()
        .addListener(
            closed -> {
              var http2 = channel.pipeline().get(Http2ConnectionHandler.class);
              if (http2 != null && http2.connection().numActiveStreams() > CROWD) {
                var unused = http2.connection().close(channel.newPromise());
              }
            });
  }
}

package dev.earshot.peer.http;

import io.netty.channel.Channel;
import io.quarkus.vertx.http.runtime.filters.AbstractResponseWrapper;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.impl.HttpServerConnection;

/**
 * An HTTP response whose backpressure depends only on its own unsent bytes. Netty counts the
 * backlog of every HTTP/2 stream against their connection, so one stalled reader would make all the
 * others look full.
 */
public final class FlowControlledResponse extends AbstractResponseWrapper {
  private static final int MAX_UNSENT_BYTES = 64 << 10;

  private final Channel channel;
  private Handler<Void> onDrain = nothing -> {};
  private long unsentBytes;

  public FlowControlledResponse(HttpServerRequest request) {
    super(request.response());
    this.channel = ((HttpServerConnection) request.connection()).channel();
  }

  @Override
  public Future<Void> write(Buffer data) {
    int bytes = data.length();
    unsentBytes += bytes;
    // After a failed write the stream is closing, and there is no use in more.
    return super.write(data).onSuccess(nothing -> sent(bytes));
  }

  /**
   * Also true from when the socket closes until the call hears of it. Vert.x tells every stream of
   * a connection about each write that fails, which is quadratic in a client's subscriptions.
   */
  @Override
  public boolean writeQueueFull() {
    return unsentBytes >= MAX_UNSENT_BYTES || !channel.isActive();
  }

  @Override
  public HttpServerResponse drainHandler(Handler<Void> handler) {
    onDrain = handler;
    return this;
  }

  private void sent(int bytes) {
    boolean wasFull = writeQueueFull();
    unsentBytes -= bytes;
    if (wasFull && !writeQueueFull()) {
      onDrain.handle(null);
    }
  }
}

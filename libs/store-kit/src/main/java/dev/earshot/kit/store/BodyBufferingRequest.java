package dev.earshot.kit.store;

import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.impl.HttpServerRequestInternal;
import io.vertx.core.http.impl.HttpServerRequestWrapper;

/**
 * Passes a unary call's body on in pieces that double in size. Vert.x's gRPC server copies all it
 * has of a message for each piece, which for 16 MiB in pieces of 16 KiB takes many seconds.
 */
final class BodyBufferingRequest extends HttpServerRequestWrapper {
  private static final int MAX_PIECE_BYTES = 4 << 20;

  private Handler<Buffer> onPiece = piece -> {};
  private Buffer pending = Buffer.buffer();
  private long passedBytes;

  BodyBufferingRequest(HttpServerRequest request) {
    super((HttpServerRequestInternal) request);
  }

  @Override
  public HttpServerRequest handler(Handler<Buffer> handler) {
    onPiece = handler;
    delegate.handler(
        chunk -> {
          if (pending.appendBuffer(chunk).length() >= Math.min(passedBytes, MAX_PIECE_BYTES)) {
            pass();
          }
        });
    return this;
  }

  @Override
  public HttpServerRequest endHandler(Handler<Void> handler) {
    delegate.endHandler(
        end -> {
          pass();
          handler.handle(null);
        });
    return this;
  }

  private void pass() {
    if (pending.length() > 0) {
      Buffer piece = pending;
      pending = Buffer.buffer();
      passedBytes += piece.length();
      onPiece.handle(piece);
    }
  }
}

package dev.earshot.peer.http;

import dev.earshot.kit.HttpProblem;
import dev.earshot.model.Refusal;
import dev.earshot.runtime.api.ResponseStream;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A streamed HTTP response. Its headers wait for the first item, so that an early error can still
 * set the status code.
 */
final class HttpResponseStream<T> implements ResponseStream<T> {
  /** How a stream's items and errors are encoded. */
  interface Format<T> {
    String contentType();

    void append(T item, Buffer out);

    /** Text that readers skip, for keepalives. Empty if the format has none. */
    String filler();

    void appendError(HttpProblem problem, Buffer out);
  }

  private final RoutingContext context;
  private final HttpServerResponse response;
  private final Format<T> format;

  HttpResponseStream(RoutingContext context, Format<T> format) {
    this.context = context;
    this.response = new FlowControlledResponse(context.request());
    this.format = format;
  }

  @Override
  public void watch(Runnable onReady, Runnable onGone) {
    if (response.closed()) {
      onGone.run();
    } else {
      response.drainHandler(nothing -> onReady.run());
      context.addEndHandler(outcome -> onGone.run());
    }
  }

  @Override
  public boolean isReady() {
    return !response.writeQueueFull();
  }

  @Override
  public void send(List<T> items) {
    Buffer out = Buffer.buffer();
    items.forEach(item -> format.append(item, out));
    if (out.length() > 0) {
      started().write(out);
    } else {
      keepAlive();
    }
  }

  @Override
  public void keepAlive() {
    if (!format.filler().isEmpty()) {
      started().write(Buffer.buffer(format.filler()));
    }
  }

  @Override
  public void end(@Nullable Refusal reason) {
    if (reason == null) {
      started().end();
    } else if (response.headWritten()) {
      Buffer out = Buffer.buffer();
      format.appendError(HttpProblem.of(reason), out);
      response.end(out);
    } else {
      HttpProblem.of(reason).send(response);
    }
  }

  private HttpServerResponse started() {
    if (!response.headWritten()) {
      response
          .setChunked(true)
          .putHeader(HttpHeaders.CONTENT_TYPE, format.contentType())
          .putHeader(HttpHeaders.CACHE_CONTROL, "no-store");
    }
    return response;
  }
}

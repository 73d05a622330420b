package dev.earshot.peer.http;

import dev.earshot.kit.HttpProblem;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.rpc.trace.TraceContexts;
import dev.earshot.runtime.access.Caller;
import dev.earshot.v1.TraceContext;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One request whose parameters and body have been read, and the way to answer it. */
record HttpExchange(
    Caller caller, RoutingContext context, QueryParameters parameters, JsonBody body) {
  String space() {
    return context.pathParam("space");
  }

  @Nullable TraceContext traceContext() {
    MultiMap headers = context.request().headers();
    return TraceContexts.ofHeaders(
        headers.get(TraceContexts.TRACEPARENT), headers.getAll(TraceContexts.TRACESTATE));
  }

  <T> ReplyCallback<T> reply(int status, Function<T, Object> toJson) {
    return ReplyCallback.of(
        value -> {
          if (isOpen()) {
            response()
                .setStatusCode(status)
                .putHeader(HttpHeaders.CONTENT_TYPE, "application/json")
                .end(Buffer.buffer(JsonCodec.write(toJson.apply(value))).appendString("\n"));
          }
        },
        this::refuse);
  }

  <T> ReplyCallback<T> replyNoContent() {
    return ReplyCallback.of(
        value -> {
          if (isOpen()) {
            response().setStatusCode(204).end();
          }
        },
        this::refuse);
  }

  private void refuse(Refusal refusal) {
    HttpProblem.of(refusal).send(response());
  }

  private boolean isOpen() {
    return !response().headWritten() && !response().closed();
  }

  private HttpServerResponse response() {
    return context.response();
  }
}

package dev.earshot.peer.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.overlay.input.Refusal;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;

/** An error in the form of RFC 9457. */
record Problem(int status, String detail) {
  static Problem of(Refusal refusal) {
    int status =
        switch (refusal.kind()) {
          case INVALID -> 400;
          case UNAUTHENTICATED -> 401;
          case FORBIDDEN -> 403;
          case NOT_FOUND -> 404;
          case ALREADY_EXISTS, PRECONDITION, CONFLICT -> 409;
          case TOO_LARGE -> 413;
          case EXHAUSTED -> 429;
          case UNAVAILABLE -> 503;
        };
    return new Problem(status, refusal.reason());
  }

  JsonNode toJson() {
    return Json.object()
        .put("type", "about:blank")
        .put("title", HttpResponseStatus.valueOf(status).reasonPhrase())
        .put("status", status)
        .put("detail", detail);
  }

  void send(HttpServerResponse response) {
    if (!response.headWritten() && !response.closed()) {
      response
          .setStatusCode(status)
          .putHeader(HttpHeaders.CONTENT_TYPE, "application/problem+json")
          .end(Buffer.buffer(Json.write(toJson())).appendString("\n"));
    }
  }
}

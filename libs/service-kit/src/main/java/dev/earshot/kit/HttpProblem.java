package dev.earshot.kit;

import dev.earshot.model.Refusal;
import dev.earshot.model.text.ApiJson;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.json.JsonObject;
import java.util.Map;

/** An HTTP error response, as the problem details of RFC 9457. */
public record HttpProblem(int status, String detail) {
  public static HttpProblem of(Refusal refusal) {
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
          case INTERNAL -> 500;
        };
    return new HttpProblem(status, refusal.reason());
  }

  public Map<String, Object> toJson() {
    String title = HttpResponseStatus.valueOf(status).reasonPhrase();
    return ApiJson.object(
        "type", "about:blank", "title", title, "status", status, "detail", detail);
  }

  public void send(HttpServerResponse response) {
    if (response.headWritten() || response.closed()) {
      return;
    }
    if (status == 401) {
      response.putHeader("WWW-Authenticate", "Bearer");
    }
    response
        .setStatusCode(status)
        .putHeader(HttpHeaders.CONTENT_TYPE, "application/problem+json")
        .end(new JsonObject(toJson()).toBuffer().appendString("\n"));
  }
}

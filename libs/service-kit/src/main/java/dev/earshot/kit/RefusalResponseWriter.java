package dev.earshot.kit;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.model.Refusal;
import dev.earshot.rpc.GrpcStatuses;
import io.grpc.Status;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import java.net.URLEncoder;

/**
 * Sends a refusal for a request that has not been routed yet, as a gRPC status or an HTTP problem.
 */
public final class RefusalResponseWriter {
  private RefusalResponseWriter() {}

  public static boolean isGrpc(HttpServerRequest request) {
    String type = request.getHeader(HttpHeaders.CONTENT_TYPE);
    return request.version() == HttpVersion.HTTP_2
        && type != null
        && type.startsWith("application/grpc");
  }

  public static void send(HttpServerRequest request, Refusal refusal) {
    HttpServerResponse response = request.response();
    if (response.closed()) {
      return;
    }
    if (isGrpc(request)) {
      Status status = GrpcStatuses.toStatus(refusal).getStatus();
      String message = URLEncoder.encode(String.valueOf(status.getDescription()), UTF_8);
      response
          .putHeader(HttpHeaders.CONTENT_TYPE, "application/grpc")
          .putHeader("grpc-status", Integer.toString(status.getCode().value()))
          .putHeader("grpc-message", message.replace("+", "%20"))
          .putHeader(GrpcStatuses.KIND.name(), refusal.kind().name())
          .end();
    } else {
      HttpProblem.of(refusal).send(response);
    }
    if (!request.isEnded()) {
      request.resume(); // Drops the body, so that the connection can be used again.
    }
  }
}

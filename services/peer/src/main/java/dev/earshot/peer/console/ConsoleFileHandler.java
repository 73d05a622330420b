package dev.earshot.peer.console;

import dev.earshot.console.Assets;
import dev.earshot.kit.HttpProblem;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Serves the web console's static files. They need no credentials, and are cached when first asked
 * for.
 */
@Singleton
public final class ConsoleFileHandler {
  private static final String FOLDER = "/console/";

  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'; trusted-types 'none'";

  /** Before any route that a path in the folder could be normalized to. */
  private static final int ORDER = Integer.MIN_VALUE + 200;

  private record File(Buffer content, String tag) {}

  private final Map<String, File> read = new HashMap<>();

  /**
   * Whether the path, as sent and not normalized, is the console's. No other route ever sees such a
   * request.
   */
  public static boolean serves(@Nullable String path) {
    return path != null && (path.startsWith(FOLDER) || path.equals("/console") || path.equals("/"));
  }

  void install(@Observes Router router) {
    router.route().order(ORDER).handler(this::serve);
  }

  private void serve(RoutingContext context) {
    HttpServerRequest request = context.request();
    if (!serves(request.path())) {
      context.next();
      return;
    }
    request.resume(); // Drops any body.
    HttpServerResponse response = context.response();
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      response.putHeader(HttpHeaders.ALLOW, "GET, HEAD");
      new HttpProblem(405, "this route takes GET, not " + request.method()).send(response);
    } else if (request.path().startsWith(FOLDER)) {
      String path = request.path().substring(FOLDER.length());
      send(path.isEmpty() ? "index.html" : path, request);
    } else {
      // Relative, so that it holds behind a proxy that adds a prefix.
      response.setStatusCode(302).putHeader(HttpHeaders.LOCATION, "console/").end();
    }
  }

  private void send(String path, HttpServerRequest request) {
    HttpServerResponse response = request.response();
    File file = read.computeIfAbsent(path, ConsoleFileHandler::load);
    if (file == null) {
      new HttpProblem(404, "the console has no such file").send(response);
      return;
    }
    response
        .putHeader(HttpHeaders.CACHE_CONTROL, "no-cache")
        .putHeader(HttpHeaders.ETAG, file.tag())
        .putHeader("Content-Security-Policy", POLICY)
        .putHeader("X-Content-Type-Options", "nosniff")
        .putHeader("Referrer-Policy", "same-origin");
    if (file.tag().equals(request.getHeader(HttpHeaders.IF_NONE_MATCH))) {
      response.setStatusCode(304).end();
    } else {
      response.putHeader(HttpHeaders.CONTENT_TYPE, Assets.contentType(path)).end(file.content());
    }
  }

  private static @Nullable File load(String path) {
    return Assets.read(path)
        .map(bytes -> new File(Buffer.buffer(bytes), '"' + Assets.sha256(bytes) + '"'))
        .orElse(null);
  }
}

package dev.earshot.peer.http;

import io.vertx.core.http.HttpMethod;
import java.util.List;
import java.util.function.Consumer;

/**
 * One method on one path.
 *
 * @param parameters the names that its URL's query may have
 * @param keys the keys that its JSON body may have
 */
record HttpRoute(
    HttpMethod method,
    String path,
    List<String> parameters,
    List<String> keys,
    Consumer<HttpExchange> handler) {

  static HttpRoute get(String path, List<String> parameters, Consumer<HttpExchange> handler) {
    return new HttpRoute(HttpMethod.GET, path, parameters, List.of(), handler);
  }

  static HttpRoute change(
      HttpMethod method, String path, List<String> keys, Consumer<HttpExchange> handler) {
    return new HttpRoute(method, path, List.of(), keys, handler);
  }
}

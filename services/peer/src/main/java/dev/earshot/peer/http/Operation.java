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
record Operation(
    HttpMethod method,
    String path,
    List<String> parameters,
    List<String> keys,
    Consumer<Exchange> handler) {

  static Operation get(String path, List<String> parameters, Consumer<Exchange> handler) {
    return new Operation(HttpMethod.GET, path, parameters, List.of(), handler);
  }

  static Operation change(
      HttpMethod method, String path, List<String> keys, Consumer<Exchange> handler) {
    return new Operation(method, path, List.of(), keys, handler);
  }
}

package dev.earshot.peer.http;

import dev.earshot.model.text.StatusJson;
import dev.earshot.runtime.status.ClusterHealthCheck;
import java.util.List;

/** The HTTP route that reports the cluster's health. */
record StatusHttpRoutes(ClusterHealthCheck status) {
  List<HttpRoute> all() {
    return List.of(HttpRoute.get("/v1/status", List.of("space"), this::inspect));
  }

  private void inspect(HttpExchange exchange) {
    status.inspect(
        exchange.caller(),
        exchange.parameters().text("space"),
        exchange.reply(200, StatusJson::of));
  }
}

package dev.earshot.peer.http;

import dev.earshot.model.text.StatusJson;
import dev.earshot.peer.status.ClusterStatus;
import java.util.List;

/** The cluster's health. */
record StatusOperations(ClusterStatus status) {
  List<Operation> all() {
    return List.of(Operation.get("/v1/status", List.of("space"), this::inspect));
  }

  private void inspect(Exchange exchange) {
    status.inspect(
        exchange.caller(),
        exchange.parameters().text("space"),
        exchange.reply(200, StatusJson::of));
  }
}

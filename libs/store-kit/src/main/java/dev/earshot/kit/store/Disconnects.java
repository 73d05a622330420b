package dev.earshot.kit.store;

import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;

/**
 * Tells a call that its caller is gone. Vert.x's gRPC server reports a cancelled stream but not a
 * closed connection, which is all that a killed process leaves behind.
 */
@Singleton
final class Disconnects {
  void remember(@Observes Router router) {
    router
        .route()
        .order(Integer.MIN_VALUE)
        .handler(
            exchange -> {
              Vertx.currentContext().putLocal(Disconnects.class, exchange);
              exchange.next();
            });
  }

  /** Runs the action when the call being served is over, however it ends. */
  static void whenCallEnds(Runnable action) {
    RoutingContext exchange = Vertx.currentContext().getLocal(Disconnects.class);
    if (exchange.response().closed()) {
      action.run();
    } else {
      exchange.addEndHandler(outcome -> action.run());
    }
  }
}

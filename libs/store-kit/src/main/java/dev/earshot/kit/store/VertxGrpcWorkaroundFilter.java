package dev.earshot.kit.store;

import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;

/**
 * Intercepts the HTTP exchange under each gRPC call, to work around two gaps in Vert.x's gRPC
 * server: it does not report closed connections, and it reads large bodies slowly (see {@link
 * BodyBufferingRequest}). All calls to a store are unary.
 */
@Singleton
final class VertxGrpcWorkaroundFilter {
  private static final String OWN_METHODS = "/earshot.";

  void install(@Observes Router router) {
    router.route().order(Integer.MIN_VALUE).handler(exchange -> route(router, exchange));
  }

  /**
   * Runs the action when the call being served is over, however it ends. Vert.x's gRPC server
   * reports a cancelled stream but not a closed connection, which is all a killed process leaves.
   */
  static void whenCallEnds(Runnable action) {
    RoutingContext exchange = Vertx.currentContext().getLocal(VertxGrpcWorkaroundFilter.class);
    if (exchange.response().closed()) {
      action.run();
    } else {
      exchange.addEndHandler(outcome -> action.run());
    }
  }

  /** A route cannot swap its request, so the wrapped one is routed from the start. */
  private static void route(Router router, RoutingContext exchange) {
    Context call = Vertx.currentContext();
    boolean firstPass = call.getLocal(VertxGrpcWorkaroundFilter.class) == null;
    call.putLocal(VertxGrpcWorkaroundFilter.class, exchange);
    if (firstPass && exchange.normalizedPath().startsWith(OWN_METHODS)) {
      router.handle(new BodyBufferingRequest(exchange.request()));
    } else {
      exchange.next();
    }
  }
}

package dev.earshot.peer.identity;

import dev.earshot.kit.RefusalResponseWriter;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.peer.console.ConsoleFileHandler;
import dev.earshot.peer.limit.ConnectionLimiter;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.link.InboundLinks;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.impl.ContextInternal;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.Objects;
import java.util.Set;

/**
 * Authenticates every gRPC and HTTP request, before its body is read. A request goes on only if its
 * caller has some access and its connection is within the limits. The exceptions are the paths
 * listed here, the console's files, and links between peers.
 */
@Singleton
public final class AuthFilter {
  /** For probes and Prometheus. Matched as sent, so no other spelling of a path gets through. */
  private static final Set<String> OPEN_PATHS =
      Set.of(
          "/q/health",
          "/q/health/live",
          "/q/health/ready",
          "/q/health/started",
          "/q/metrics",
          "/grpc.health.v1.Health/Check");

  /** After the guards that look only at the request's form, and before all of Quarkus's routes. */
  private static final int ORDER = Integer.MIN_VALUE + 100;

  private final Authenticator authenticator;
  private final AccessControl access;
  private final ConnectionLimiter connections;
  private final Counter failures;

  AuthFilter(
      Authenticator authenticator,
      AccessControl access,
      ConnectionLimiter connections,
      MeterRegistry registry) {
    this.authenticator = authenticator;
    this.access = access;
    this.connections = connections;
    access.onNewGrants(() -> connections.uncountUnless(access::hasAnyAccess));
    failures =
        Counter.builder("earshot.auth.failures")
            .description("Requests without a good token")
            .register(registry);
  }

  /** The caller of the request that is being handled. */
  public static Caller caller() {
    return caller(Vertx.currentContext());
  }

  public static Caller caller(Context ofRequest) {
    return Objects.requireNonNull(
        ofRequest.getLocal(Caller.class), "the request has not passed AuthFilter");
  }

  void install(@Observes Router router) {
    router.route().order(ORDER).handler(this::filter);
  }

  private void filter(RoutingContext context) {
    HttpServerRequest request = context.request();
    if (InboundLinks.PATH.equals(request.path())) {
      // Peers prove themselves with the cluster's certificate.
      Runnable ended = connections.carryLink(request.connection());
      context.addEndHandler(outcome -> ended.run());
      context.next();
    } else if (OPEN_PATHS.contains(request.path()) || ConsoleFileHandler.serves(request.path())) {
      context.next();
    } else {
      // The reply may come later, and in the context of another request with the same token.
      var own = (ContextInternal) Vertx.currentContext();
      authenticator.identify(
          request,
          ReplyCallback.of(
              caller -> own.dispatch(() -> admit(context, caller)),
              refusal -> {
                failures.increment();
                RefusalResponseWriter.send(request, refusal);
              }));
    }
  }

  private void admit(RoutingContext context, Caller caller) {
    HttpServerRequest request = context.request();
    if (request.response().closed()) {
      return;
    }
    try {
      access.checkAnyAccess(caller);
    } catch (Refusal noAccess) {
      RefusalResponseWriter.send(request, noAccess);
      return;
    }
    try {
      connections.admit(request.connection(), caller);
    } catch (Refusal full) {
      refuseAndClose(request, full);
      return;
    }
    Vertx.currentContext().putLocal(Caller.class, caller);
    context.next();
  }

  /**
   * Also closes the connection, so that behind a load balancer the client's next try may find
   * another peer.
   */
  private static void refuseAndClose(HttpServerRequest request, Refusal full) {
    if (request.version() == HttpVersion.HTTP_2) {
      RefusalResponseWriter.send(request, full);
      request.connection().goAway(0);
    } else {
      request.response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
      RefusalResponseWriter.send(request, full);
    }
  }
}

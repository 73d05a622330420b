package dev.earshot.peer.identity;

import dev.earshot.kit.RefusalResponses;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Reply;
import dev.earshot.peer.access.Access;
import dev.earshot.peer.access.Caller;
import dev.earshot.peer.console.ConsoleFiles;
import dev.earshot.peer.limit.Connections;
import dev.earshot.peer.link.LinkEndpoint;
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
 * Stands before every gRPC method and HTTP route. A request goes on only once its caller is known
 * and welcome, and its connection counted, unless its path is listed here or is the console's. Its
 * body is not read before that.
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

  private final Authentication authentication;
  private final Access access;
  private final Connections connections;
  private final Counter failures;

  AuthFilter(
      Authentication authentication,
      Access access,
      Connections connections,
      MeterRegistry registry) {
    this.authentication = authentication;
    this.access = access;
    this.connections = connections;
    access.onNewGrants(() -> connections.keepCounting(access::isWelcome));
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
        ofRequest.getLocal(Caller.class), "the request has not passed the entrance");
  }

  void install(@Observes Router router) {
    router.route().order(ORDER).handler(this::meet);
  }

  private void meet(RoutingContext context) {
    HttpServerRequest request = context.request();
    if (LinkEndpoint.PATH.equals(request.path())) {
      // Peers prove themselves with the cluster's certificate.
      Runnable ended = connections.carryLink(request.connection());
      context.addEndHandler(outcome -> ended.run());
      context.next();
    } else if (OPEN_PATHS.contains(request.path()) || ConsoleFiles.serves(request.path())) {
      context.next();
    } else {
      // The reply may come later, and in the context of another request with the same token.
      var own = (ContextInternal) Vertx.currentContext();
      authentication.identify(
          request,
          Reply.of(
              caller -> own.dispatch(() -> letIn(context, caller)),
              refusal -> {
                failures.increment();
                RefusalResponses.send(request, refusal);
              }));
    }
  }

  private void letIn(RoutingContext context, Caller caller) {
    HttpServerRequest request = context.request();
    if (request.response().closed()) {
      return;
    }
    try {
      access.checkWelcome(caller);
    } catch (Refusal stranger) {
      RefusalResponses.send(request, stranger);
      return;
    }
    try {
      connections.admit(request.connection(), caller);
    } catch (Refusal full) {
      turnAway(request, full);
      return;
    }
    Vertx.currentContext().putLocal(Caller.class, caller);
    context.next();
  }

  /** Has the client hang up, so that behind a load balancer its next try may find another peer. */
  private static void turnAway(HttpServerRequest request, Refusal full) {
    if (request.version() == HttpVersion.HTTP_2) {
      RefusalResponses.send(request, full);
      request.connection().goAway(0);
    } else {
      request.response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
      RefusalResponses.send(request, full);
    }
  }
}

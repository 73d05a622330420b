package dev.earshot.peer.grpc;

import dev.earshot.kit.RefusalResponseWriter;
import dev.earshot.model.Refusal;
import dev.earshot.peer.identity.AuthFilter;
import dev.earshot.peer.limit.RequestMemoryBudget;
import dev.earshot.peer.limit.RequestTimeout;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.limit.RequestLimits;
import dev.earshot.runtime.link.InboundLinks;
import dev.earshot.runtime.remote.GrpcChannels;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.quarkus.grpc.GlobalInterceptor;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.Prioritized;
import jakarta.inject.Singleton;

/**
 * Makes Vert.x's gRPC server keep gRPC's contract. On its own it
 *
 * <ul>
 *   <li>does not cancel a call whose connection closes, so members and links would outlive their
 *       processes;
 *   <li>reports every call on a connection as not ready while one of them is stalled;
 *   <li>reads 16 messages ahead of {@code request()}, however large they are;
 *   <li>copies a partly received message again for each chunk, which is quadratic in its size, and
 *       copies whole ones several times in each direction;
 *   <li>inflates a compressed message to any size;
 *   <li>skips a message that it cannot decode, and ends the call on one that is too large, without
 *       telling the service or giving the client a reason.
 * </ul>
 */
@Singleton
@GlobalInterceptor
final class VertxGrpcWorkaroundInterceptor implements ServerInterceptor, Prioritized {
  private static final int MAX_PROBE_BYTES = 1_024;

  private final RequestMemoryBudget receiveBudget;
  private final AccessControl access;
  private final RequestTimeout timeout;

  VertxGrpcWorkaroundInterceptor(
      RequestMemoryBudget receiveBudget, AccessControl access, RequestTimeout timeout) {
    this.receiveBudget = receiveBudget;
    this.access = access;
    this.timeout = timeout;
  }

  void install(@Observes Router router) {
    router.route().order(Integer.MIN_VALUE).handler(context -> route(router, context));
  }

  /** A route cannot replace its request, so a call passes the router twice: bare, then wrapped. */
  private void route(Router router, RoutingContext context) {
    if (!RefusalResponseWriter.isGrpc(context.request())) {
      context.next();
      return;
    }
    FlowControlledRequest wrapped = Vertx.currentContext().getLocal(FlowControlledRequest.class);
    if (wrapped == null) {
      FlowControlledRequest request = wrap(context.request());
      Vertx.currentContext().putLocal(FlowControlledRequest.class, request);
      router.handle(request);
    } else {
      context.addEndHandler(outcome -> wrapped.finish());
      context.next();
    }
  }

  private FlowControlledRequest wrap(HttpServerRequest request) {
    if (request.path().equals(InboundLinks.PATH)) {
      // Links do not draw on the clients' receive budget, or busy clients could block heartbeats.
      return new FlowControlledRequest(
          request,
          VertxGrpcWorkaroundInterceptor::checkLinkMessage,
          VertxGrpcWorkaroundInterceptor::checkLinkMessage,
          () -> {},
          null);
    }
    if (request.path().startsWith("/grpc.health.")) {
      // Health probes need no token, and so may not draw on the clients' receive budget.
      return new FlowControlledRequest(
          request,
          VertxGrpcWorkaroundInterceptor::checkProbe,
          VertxGrpcWorkaroundInterceptor::checkProbe,
          () -> {},
          timeout);
    }
    Context own = Vertx.currentContext();
    RequestMemoryBudget.Claim claim =
        receiveBudget.claim(() -> checkedClient(AuthFilter.caller(own)));
    return new FlowControlledRequest(
        request, RequestLimits::checkSize, claim::growTo, claim::release, timeout);
  }

  /** Checks access again, as a stream can outlast its caller's last grant. */
  private String checkedClient(Caller caller) {
    access.checkAnyAccess(caller);
    return caller.client();
  }

  private static void checkProbe(long bytes) {
    if (bytes > MAX_PROBE_BYTES) {
      throw new Refusal(Refusal.Kind.TOO_LARGE, "a probe of " + bytes + " bytes is too large");
    }
  }

  private static void checkLinkMessage(long bytes) {
    if (bytes > GrpcChannels.MAX_MESSAGE_BYTES) {
      throw new Refusal(Refusal.Kind.TOO_LARGE, "a batch of " + bytes + " bytes is too large");
    }
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    FlowControlledRequest request = Vertx.currentContext().getLocal(FlowControlledRequest.class);
    return new CloseOnceServerCall<>(call, request).start(next, headers);
  }

  /** Outermost, so that every other interceptor sees the repaired call. */
  @Override
  public int getPriority() {
    return Integer.MAX_VALUE;
  }
}

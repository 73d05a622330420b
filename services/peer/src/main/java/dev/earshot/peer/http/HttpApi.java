package dev.earshot.peer.http;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;

import dev.earshot.kit.HttpProblem;
import dev.earshot.peer.identity.AuthFilter;
import dev.earshot.peer.limit.RequestMemoryBudget;
import dev.earshot.peer.limit.RequestTimeout;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.api.SpaceDirectoryApi;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.status.ClusterHealthCheck;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.stream.Stream;
import org.jboss.logging.Logger;

/** Routes HTTP requests to their operations, and answers every one that has none. */
@Singleton
final class HttpApi {
  private static final Logger LOG = Logger.getLogger(HttpApi.class);

  /** After gRPC and everything under /q. */
  private static final int LAST = 100_000;

  private final PeerEventLoop loop;
  private final RequestMemoryBudget receiveBudget;
  private final RequestTimeout timeout;
  private final List<HttpRoute> operations;

  HttpApi(
      PeerEventLoop loop,
      RequestMemoryBudget receiveBudget,
      RequestTimeout timeout,
      MessagingApi messaging,
      SpaceDirectoryApi directory,
      ClusterHealthCheck status) {
    this.loop = loop;
    this.receiveBudget = receiveBudget;
    this.timeout = timeout;
    operations =
        Stream.of(
                new MessagingHttpRoutes(messaging).all(),
                new MemberHttpRoutes(messaging).all(),
                new SpaceHttpRoutes(directory, messaging).all(),
                new StatusHttpRoutes(status).all())
            .flatMap(List::stream)
            .toList();
  }

  void install(@Observes Router router) {
    operations.stream()
        .collect(groupingBy(HttpRoute::path))
        .forEach((path, onPath) -> router.route(path).handler(context -> serve(onPath, context)));
    router.route().order(LAST).handler(HttpApi::notFound);
    router.route("/v1/*").order(Integer.MIN_VALUE + 1).failureHandler(HttpApi::failed);
    router.errorHandler(400, HttpApi::malformed);
  }

  private void serve(List<HttpRoute> onPath, RoutingContext context) {
    HttpServerRequest request = context.request();
    for (HttpRoute operation : onPath) {
      if (operation.method().equals(request.method())) {
        Caller caller = AuthFilter.caller();
        new BodyReader(context, receiveBudget.claim(caller::client))
            .read(timeout, body -> run(operation, caller, context, body));
        return;
      }
    }
    String allowed = onPath.stream().map(each -> each.method().name()).collect(joining(", "));
    context.response().putHeader(HttpHeaders.ALLOW, allowed);
    refuse(context, 405, "this route takes " + allowed + ", not " + request.method());
  }

  private void run(HttpRoute operation, Caller caller, RoutingContext context, byte[] body) {
    loop.attempt(
        () ->
            operation
                .handler()
                .accept(
                    new HttpExchange(
                        caller,
                        context,
                        new QueryParameters(context.request().query(), operation.parameters()),
                        new JsonBody(JsonCodec.read(body), operation.keys()))),
        refusal -> HttpProblem.of(refusal).send(context.response()));
  }

  private static void notFound(RoutingContext context) {
    refuse(context, 404, "there is no route " + context.request().path());
  }

  private static void malformed(RoutingContext context) {
    refuse(context, 400, "the URL is malformed; write a literal % as %25");
  }

  private static void failed(RoutingContext context) {
    if (context.statusCode() == 400) {
      malformed(context);
    } else {
      LOG.error("Unexpected failure", context.failure());
      refuse(context, 500, "the peer failed on this request; its log has the cause");
    }
  }

  private static void refuse(RoutingContext context, int status, String detail) {
    new HttpProblem(status, detail).send(context.response());
    if (!context.request().isEnded()) {
      context.request().resume(); // Drops the body, so that the connection can be used again.
    }
  }
}

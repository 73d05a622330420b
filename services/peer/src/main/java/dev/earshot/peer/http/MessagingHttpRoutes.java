package dev.earshot.peer.http;

import static io.vertx.core.http.HttpMethod.POST;
import static io.vertx.core.http.HttpMethod.PUT;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.model.text.OverlayJson;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.v1.Overflow;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.UpdateMemberRequest;
import java.util.List;
import java.util.stream.Stream;

/** The HTTP routes that publish, subscribe, query and update a member. */
record MessagingHttpRoutes(MessagingApi messaging) {
  List<HttpRoute> all() {
    return List.of(
        HttpRoute.change(
            POST,
            "/v1/spaces/:space/messages",
            Stream.concat(MessageJson.KEYS.stream(), Stream.of("wait", "timeout", "route"))
                .toList(),
            this::publish),
        HttpRoute.get(
            "/v1/spaces/:space/events",
            List.of("name", "attr", "topic", "exact", "filter", "overflow", "from"),
            this::subscribe),
        HttpRoute.change(
            POST,
            "/v1/spaces/:space/queries",
            List.of("filter", "audience", "timeout", "max_hops", "route"),
            this::query),
        HttpRoute.change(
            PUT, "/v1/spaces/:space/members/:member", List.of("attributes"), this::updateMember));
  }

  private void publish(HttpExchange exchange) {
    JsonBody body = exchange.body();
    boolean wait = body.flag("wait");
    PublishRequest.Builder request =
        PublishRequest.newBuilder()
            .setSpace(exchange.space())
            .setMessage(MessageJson.read(body))
            .setWait(wait)
            .setRoute(body.flag("route"));
    body.duration("timeout").ifPresent(request::setTimeout);
    messaging.publish(
        exchange.caller(),
        request.build(),
        exchange.traceContext(),
        exchange.reply(200, response -> receipt(response, wait)));
  }

  private static JsonNode receipt(PublishResponse response, boolean waited) {
    ObjectNode json = JsonCodec.object().put("id", response.getId());
    if (waited) {
      json.put("delivered", response.getDelivered()).put("complete", response.getComplete());
    }
    if (response.hasRoute()) {
      json.putPOJO("route", OverlayJson.route(response.getRoute()));
    }
    return response.getDuplicate() ? json.put("duplicate", true) : json;
  }

  private void subscribe(HttpExchange exchange) {
    QueryParameters parameters = exchange.parameters();
    // A browser that reconnects repeats its first URL, so the header is newer than the "from"
    // parameter.
    String resumed = exchange.context().request().getHeader("Last-Event-ID");
    messaging.subscribe(
        exchange.caller(),
        SubscribeRequest.newBuilder()
            .setSpace(exchange.space())
            .setName(parameters.text("name"))
            .addAllAttributes(parameters.all("attr"))
            .setTopic(parameters.text("topic"))
            .setExact(parameters.flag("exact", false))
            .setFilter(parameters.text("filter"))
            .setOverflow(overflow(parameters.text("overflow")))
            .setFrom(resumed == null || resumed.isEmpty() ? parameters.text("from") : resumed)
            .build(),
        new HttpResponseStream<>(exchange.context(), new ServerSentEventsFormat()));
  }

  private static Overflow overflow(String name) {
    return switch (name) {
      case "", "drop" -> Overflow.OVERFLOW_DROP;
      case "block" -> Overflow.OVERFLOW_BLOCK;
      default ->
          throw Refusal.invalid(
              "parameter \"overflow\" must be drop or block, not \"" + name + '"');
    };
  }

  private void query(HttpExchange exchange) {
    JsonBody body = exchange.body();
    QueryRequest.Builder request =
        QueryRequest.newBuilder().setSpace(exchange.space()).setRoute(body.flag("route"));
    body.text("filter").ifPresent(request::setFilter);
    body.text("audience").ifPresent(request::setAudience);
    body.duration("timeout").ifPresent(request::setTimeout);
    body.number("max_hops", ValidatedQueryRequest.MAX_HOPS)
        .map(Long::intValue)
        .ifPresent(request::setMaxHops);
    messaging.query(
        exchange.caller(),
        request.build(),
        exchange.traceContext(),
        new HttpResponseStream<>(exchange.context(), new QueryJsonLinesFormat()));
  }

  private void updateMember(HttpExchange exchange) {
    if (!exchange.body().has("attributes")) {
      throw Refusal.invalid("\"attributes\" is missing; give [] to leave the member with none");
    }
    messaging.updateMember(
        exchange.caller(),
        UpdateMemberRequest.newBuilder()
            .setSpace(exchange.space())
            .setMemberId(exchange.context().pathParam("member"))
            .addAllAttributes(exchange.body().texts("attributes"))
            .build(),
        exchange.replyNoContent());
  }
}

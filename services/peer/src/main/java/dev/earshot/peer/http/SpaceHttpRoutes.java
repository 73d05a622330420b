package dev.earshot.peer.http;

import static io.vertx.core.http.HttpMethod.DELETE;
import static io.vertx.core.http.HttpMethod.PATCH;
import static io.vertx.core.http.HttpMethod.POST;

import com.google.protobuf.FieldMask;
import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceFieldNames;
import dev.earshot.model.text.ApiJson;
import dev.earshot.model.text.OverlayJson;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.api.SpaceDirectoryApi;
import dev.earshot.v1.CreateSpaceRequest;
import dev.earshot.v1.DeleteSpaceRequest;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.ListPeersRequest;
import dev.earshot.v1.ListSpacesRequest;
import dev.earshot.v1.SearchSpacesRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.UpdateSpaceRequest;
import java.util.List;
import java.util.stream.Stream;

/** The HTTP routes that manage spaces, and show a space's peers and overlay. */
record SpaceHttpRoutes(SpaceDirectoryApi directory, MessagingApi messaging) {
  private static final String SPACES = "/v1/spaces";
  private static final String SPACE = SPACES + "/:space";

  List<HttpRoute> all() {
    return List.of(
        HttpRoute.get(SPACES, List.of("group", "recursive", "search"), this::list),
        HttpRoute.change(POST, SPACES, settingsAnd("name"), this::create),
        HttpRoute.get(SPACE, List.of(), this::get),
        HttpRoute.change(PATCH, SPACE, settingsAnd("revision"), this::update),
        HttpRoute.change(DELETE, SPACE, List.of(), this::delete),
        HttpRoute.get(SPACE + "/peers", List.of(), this::peers),
        HttpRoute.get(SPACE + "/overlay", List.of("timeout"), this::overlay));
  }

  private static List<String> settingsAnd(String key) {
    return Stream.concat(Stream.of(key), SpaceFieldNames.CHANGEABLE.stream()).toList();
  }

  private void list(HttpExchange exchange) {
    QueryParameters parameters = exchange.parameters();
    if (!parameters.has("search")) {
      directory.list(
          exchange.caller(),
          ListSpacesRequest.newBuilder()
              .setGroup(parameters.text("group"))
              .setRecursive(parameters.flag("recursive", true))
              .build(),
          exchange.reply(200, SpaceJson::listing));
    } else if (parameters.has("group") || parameters.has("recursive")) {
      throw Refusal.invalid("\"search\" looks in every group, so it takes no other parameter");
    } else {
      directory.search(
          exchange.caller(),
          SearchSpacesRequest.newBuilder().setText(parameters.text("search")).build(),
          exchange.reply(200, found -> SpaceJson.spaces(found.getSpacesList())));
    }
  }

  private void create(HttpExchange exchange) {
    Space.Builder space = SpaceJson.readSettings(exchange.body());
    exchange.body().text("name").ifPresent(space::setName);
    directory.create(
        exchange.caller(),
        CreateSpaceRequest.newBuilder().setSpace(space).build(),
        exchange.reply(201, created -> ApiJson.space(created.getSpace())));
  }

  private void get(HttpExchange exchange) {
    directory.get(
        exchange.caller(),
        GetSpaceRequest.newBuilder().setName(exchange.space()).build(),
        exchange.reply(200, found -> ApiJson.space(found.getSpace())));
  }

  private void update(HttpExchange exchange) {
    JsonBody body = exchange.body();
    Space.Builder space = SpaceJson.readSettings(body).setName(exchange.space());
    body.number("revision", Long.MAX_VALUE).ifPresent(space::setRevision);
    directory.update(
        exchange.caller(),
        UpdateSpaceRequest.newBuilder()
            .setSpace(space)
            .setUpdateMask(
                FieldMask.newBuilder()
                    .addAllPaths(SpaceFieldNames.CHANGEABLE.stream().filter(body::has).toList()))
            .build(),
        exchange.reply(200, updated -> ApiJson.space(updated.getSpace())));
  }

  private void delete(HttpExchange exchange) {
    directory.delete(
        exchange.caller(),
        DeleteSpaceRequest.newBuilder().setName(exchange.space()).build(),
        exchange.replyNoContent());
  }

  private void peers(HttpExchange exchange) {
    directory.peers(
        exchange.caller(),
        ListPeersRequest.newBuilder().setSpace(exchange.space()).build(),
        exchange.reply(200, found -> SpaceJson.peers(found.getPeersList())));
  }

  private void overlay(HttpExchange exchange) {
    GetOverlayRequest.Builder request = GetOverlayRequest.newBuilder().setSpace(exchange.space());
    exchange.parameters().duration("timeout").ifPresent(request::setTimeout);
    messaging.survey(exchange.caller(), request.build(), exchange.reply(200, OverlayJson::overlay));
  }
}

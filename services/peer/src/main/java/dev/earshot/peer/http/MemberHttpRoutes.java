package dev.earshot.peer.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedMemberListRequest;
import dev.earshot.model.text.ApiJson;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.MemberKind;
import dev.earshot.v1.MessageFields;
import java.util.List;

/** The HTTP routes that list and count the members of a space. */
record MemberHttpRoutes(MessagingApi messaging) {
  List<HttpRoute> all() {
    return List.of(
        HttpRoute.get(
            "/v1/spaces/:space/members",
            List.of(
                "audience", "kind", "topic", "fields", "query", "limit", "count_only", "timeout"),
            this::list));
  }

  private void list(HttpExchange exchange) {
    QueryParameters parameters = exchange.parameters();
    ListMembersRequest.Builder request =
        ListMembersRequest.newBuilder()
            .setSpace(exchange.space())
            .setAudience(parameters.text("audience"))
            .setKind(kind(parameters.text("kind")))
            .setCountOnly(parameters.flag("count_only", false));
    parameters.given("topic").ifPresent(request::setTopic);
    parameters.given("fields").map(MemberHttpRoutes::fields).ifPresent(request::setFields);
    parameters.given("query").ifPresent(request::setQuery);
    parameters.given("limit").map(MemberHttpRoutes::limit).ifPresent(request::setLimit);
    parameters.duration("timeout").ifPresent(request::setTimeout);
    messaging.listMembers(
        exchange.caller(), request.build(), exchange.reply(200, ApiJson::members));
  }

  private static MemberKind kind(String name) {
    return switch (name) {
      case "" -> MemberKind.MEMBER_KIND_UNSPECIFIED;
      case "subscription" -> MemberKind.MEMBER_KIND_SUBSCRIPTION;
      case "advertisement" -> MemberKind.MEMBER_KIND_ADVERTISEMENT;
      default ->
          throw Refusal.invalid(
              "parameter \"kind\" must be subscription or advertisement, not \"" + name + '"');
    };
  }

  private static MessageFields fields(String text) {
    JsonNode fields = JsonCodec.read("parameter \"fields\"", text.getBytes(UTF_8));
    JsonBody message = new JsonBody(JsonCodec.object().set("fields", fields), MessageJson.KEYS);
    return MessageFields.newBuilder()
        .putAllValues(MessageJson.read(message).getFieldsMap())
        .build();
  }

  private static int limit(String text) {
    if (!text.matches("[1-9]\\d{0,8}")) {
      throw Refusal.invalid(
          "parameter \"limit\" must be a whole number from 1 to %s, not \"%s\""
              .formatted(ValidatedMemberListRequest.MAX_LIMIT, text));
    }
    return Integer.parseInt(text);
  }
}

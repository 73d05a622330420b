package dev.earshot.peer.http;

import dev.earshot.model.text.ApiJson;
import dev.earshot.model.text.GrantRules;
import dev.earshot.v1.Grant;
import dev.earshot.v1.ListSpacesResponse;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import java.util.List;
import java.util.Map;

/** Spaces and their peers as JSON. */
final class SpaceJson {

  private static final List<String> GRANT = List.of("subject", "permissions", "attributes");

  private SpaceJson() {}

  static Space.Builder readSettings(JsonBody body) {
    return Space.newBuilder()
        .setTopology(body.text("topology").orElse(""))
        .putAllTopologySettings(body.map("topology_settings", JsonBody::text))
        .setGroup(body.text("group").orElse(""))
        .setUri(body.text("uri").orElse(""))
        .addAllKeywords(body.texts("keywords"))
        .putAllProperties(body.map("properties", JsonBody::text))
        .addAllGrants(body.objects("grants", GRANT).stream().map(SpaceJson::readGrant).toList())
        .setPeers(body.text("peers").orElse(""));
  }

  private static Grant readGrant(JsonBody body) {
    Grant.Builder grant = Grant.newBuilder().setSubject(body.text("subject").orElse(""));
    body.texts("permissions").forEach(name -> grant.addPermissions(GrantRules.permission(name)));
    if (body.has("attributes")) {
      grant.setAttributes(GrantRules.limit(body.texts("attributes")));
    }
    return grant.build();
  }

  static Map<String, Object> spaces(List<Space> spaces) {
    return ApiJson.object("spaces", spaces.stream().map(ApiJson::space).toList());
  }

  static Map<String, Object> listing(ListSpacesResponse found) {
    Map<String, Object> json = spaces(found.getSpacesList());
    json.put("groups", found.getGroupsList());
    return json;
  }

  static Map<String, Object> peers(List<PeerInfo> peers) {
    return ApiJson.object("peers", peers.stream().map(ApiJson::peer).toList());
  }
}

package dev.earshot.peer.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.OverlayLink;
import dev.earshot.v1.OverlayPeer;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import java.math.BigInteger;
import java.util.List;

/** Spaces, their peers and their overlays as JSON. */
final class SpaceJson {
  /** What can be changed. The keys are also the paths of an update's mask. */
  static final List<String> SETTINGS =
      List.of("topology", "group", "keywords", "properties", "peers");

  private SpaceJson() {}

  static Space.Builder readSettings(Body body) {
    return Space.newBuilder()
        .setTopology(body.text("topology").orElse(""))
        .setGroup(body.text("group").orElse(""))
        .addAllKeywords(body.texts("keywords"))
        .putAllProperties(body.map("properties", Body::text))
        .setPeers(body.text("peers").orElse(""));
  }

  static JsonNode space(Space space) {
    ObjectNode json =
        Json.object()
            .put("name", space.getName())
            .put("topology", space.getTopology())
            .put("group", space.getGroup());
    json.set("keywords", Json.strings(space.getKeywordsList()));
    json.set("properties", Json.strings(space.getPropertiesMap()));
    return json.put("peers", space.getPeers())
        .put("incarnation", new BigInteger(Long.toUnsignedString(space.getIncarnation())))
        .put("revision", space.getRevision());
  }

  static ObjectNode spaces(List<Space> spaces) {
    ObjectNode json = Json.object();
    json.putArray("spaces").addAll(spaces.stream().map(SpaceJson::space).toList());
    return json;
  }

  static JsonNode peers(List<PeerInfo> peers) {
    ObjectNode json = Json.object();
    ArrayNode list = json.putArray("peers");
    for (PeerInfo peer : peers) {
      list.addObject()
          .put("id", peer.getId())
          .put("name", peer.getName())
          .put("address", peer.getAddress())
          .set("labels", Json.strings(peer.getLabelsList()));
    }
    return json;
  }

  static JsonNode overlay(GetOverlayResponse overlay) {
    ObjectNode json = Json.object().put("topology", overlay.getTopology());
    ArrayNode peers = json.putArray("peers");
    for (OverlayPeer peer : overlay.getPeersList()) {
      peers
          .addObject()
          .put("id", peer.getId())
          .put("name", peer.getName())
          .put("address", peer.getAddress())
          .put("members", peer.getMembers())
          .put("position", peer.getPositionsCount() == 0 ? "" : peer.getPositions(0))
          .set("positions", Json.strings(peer.getPositionsList()));
    }
    ArrayNode links = json.putArray("links");
    for (OverlayLink link : overlay.getLinksList()) {
      links.addObject().put("from", link.getFrom()).put("to", link.getTo());
    }
    return json.put("complete", overlay.getComplete());
  }
}

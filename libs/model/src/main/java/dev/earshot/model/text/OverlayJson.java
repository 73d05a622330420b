package dev.earshot.model.text;

import static dev.earshot.model.text.ApiJson.object;

import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.OverlayPeer;
import dev.earshot.v1.Route;
import dev.earshot.v1.RouteHop;
import java.util.Map;
import java.util.TreeMap;

/**
 * Converts an overlay's shape and a message's route to JSON, for the console and simulator reports.
 */
public final class OverlayJson {
  private OverlayJson() {}

  public static Map<String, Object> overlay(GetOverlayResponse overlay) {
    return object(
        "topology", overlay.getTopology(),
        "topology_settings", new TreeMap<>(overlay.getTopologySettingsMap()),
        "peers", overlay.getPeersList().stream().map(OverlayJson::peer).toList(),
        "links",
            overlay.getLinksList().stream()
                .map(link -> object("from", link.getFrom(), "to", link.getTo()))
                .toList(),
        "complete", overlay.getComplete(),
        "unreachable", overlay.getUnreachableList());
  }

  public static Map<String, Object> route(Route route) {
    return object(
        "hops", route.getHopsList().stream().map(OverlayJson::hop).toList(),
        "truncated", route.getTruncated());
  }

  private static Map<String, Object> peer(OverlayPeer peer) {
    return object(
        "id", peer.getId(),
        "name", peer.getName(),
        "address", peer.getAddress(),
        "members", peer.getMembers(),
        "position", peer.getPositionsCount() == 0 ? "" : peer.getPositions(0),
        "positions", peer.getPositionsList(),
        "repairing", peer.getRepairing());
  }

  private static Map<String, Object> hop(RouteHop hop) {
    return object(
        "from", hop.getFrom(),
        "to", hop.getTo(),
        "from_id", hop.getFromId(),
        "to_id", hop.getToId(),
        "depth", hop.getDepth(),
        "members", hop.getMembers());
  }
}

package dev.earshot.cli;

import dev.earshot.cli.json.Json;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Spaces as JSON, with the keys that the HTTP API uses, and as text. */
final class SpaceViews {
  private SpaceViews() {}

  static Map<String, Object> json(Space space) {
    return Json.object(
        "name", space.getName(),
        "topology", space.getTopology(),
        "group", space.getGroup(),
        "keywords", space.getKeywordsList(),
        "properties", new TreeMap<>(space.getPropertiesMap()),
        "peers", space.getPeers(),
        "incarnation", new BigInteger(Long.toUnsignedString(space.getIncarnation())),
        "revision", space.getRevision());
  }

  static Map<String, Object> json(Space space, List<PeerInfo> peers) {
    Map<String, Object> json = json(space);
    json.put("joined", peers.stream().map(SpaceViews::json).toList());
    return json;
  }

  private static Map<String, Object> json(PeerInfo peer) {
    return Json.object(
        "id", peer.getId(),
        "name", peer.getName(),
        "address", peer.getAddress(),
        "labels", peer.getLabelsList());
  }

  static String line(Space space) {
    return space.getName()
        + " ("
        + space.getTopology()
        + ")"
        + (space.getGroup().isEmpty() ? "" : " in " + space.getGroup());
  }

  static String details(Space space, List<PeerInfo> peers) {
    List<String> lines = new ArrayList<>(List.of(line(space)));
    if (space.getKeywordsCount() > 0) {
      lines.add("  keywords  " + String.join(", ", space.getKeywordsList()));
    }
    new TreeMap<>(space.getPropertiesMap())
        .forEach((key, value) -> lines.add("  property  " + key + "=" + value));
    lines.add("  peers     " + (space.getPeers().isEmpty() ? "all" : space.getPeers()));
    for (PeerInfo peer : peers) {
      String labels = String.join(", ", peer.getLabelsList());
      lines.add(
          ("  joined    " + peer.getName() + "  " + peer.getAddress() + "  " + labels)
              .stripTrailing());
    }
    return String.join("\n", lines);
  }
}

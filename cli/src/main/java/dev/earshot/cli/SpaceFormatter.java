package dev.earshot.cli;

import dev.earshot.model.text.ApiJson;
import dev.earshot.model.text.GrantRules;
import dev.earshot.v1.Grant;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Formats spaces as text, and as JSON with the keys that the HTTP API uses. */
final class SpaceFormatter {
  private SpaceFormatter() {}

  static Map<String, Object> json(Space space, List<PeerInfo> peers) {
    Map<String, Object> json = ApiJson.space(space);
    json.put("joined", peers.stream().map(ApiJson::peer).toList());
    return json;
  }

  static String line(Space space) {
    return space.getName()
        + " ("
        + space.getTopology()
        + ")"
        + (space.getGroup().isEmpty() ? "" : " in " + space.getGroup());
  }

  static String line(Grant grant) {
    String permissions = String.join(", ", GrantRules.names(grant.getPermissionsList()));
    String line = permissions + " to " + grant.getSubject();
    return grant.hasAttributes()
        ? line + " with attributes " + grant.getAttributes().getPatternsList()
        : line;
  }

  static String details(Space space, List<PeerInfo> peers) {
    List<String> lines = new ArrayList<>(List.of(line(space)));
    if (!space.getUri().isEmpty()) {
      lines.add("  uri       " + space.getUri());
    }
    if (space.getKeywordsCount() > 0) {
      lines.add("  keywords  " + String.join(", ", space.getKeywordsList()));
    }
    new TreeMap<>(space.getTopologySettingsMap())
        .forEach((key, value) -> lines.add("  setting   " + key + "=" + value));
    new TreeMap<>(space.getPropertiesMap())
        .forEach((key, value) -> lines.add("  property  " + key + "=" + value));
    space.getGrantsList().forEach(grant -> lines.add("  grant     " + line(grant)));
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

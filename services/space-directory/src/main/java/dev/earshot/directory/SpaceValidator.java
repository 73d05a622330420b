package dev.earshot.directory;

import static dev.earshot.model.SpaceFieldNames.CHANGEABLE;

import com.google.common.base.Utf8;
import dev.earshot.kit.store.StoreLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceNameValidator;
import dev.earshot.model.SpaceUri;
import dev.earshot.model.match.Audience;
import dev.earshot.model.text.GrantRules;
import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.v1.Space;
import dev.earshot.v1.UpdateSpaceRequest;
import java.text.Normalizer;
import java.util.List;
import java.util.Map;

/** Validates the definition of a space, puts it in canonical form, and merges updates into it. */
final class SpaceValidator {
  static final Space DEFAULT =
      Space.newBuilder()
          .setName(SpaceNameValidator.DEFAULT)
          .setTopology(Topologies.DEFAULT)
          .setRevision(1)
          .build();

  private static final StoreLimit KEYWORDS =
      StoreLimit.onRequest("number of keywords", 256, "keywords");
  private static final StoreLimit KEYWORD = StoreLimit.onRequest("keyword", 1_024, "bytes");
  private static final StoreLimit PROPERTIES =
      StoreLimit.onRequest("number of properties", 256, "properties");
  private static final StoreLimit PROPERTY_NAME =
      StoreLimit.onRequest("property name", 1_024, "bytes");
  private static final StoreLimit SIZE =
      StoreLimit.onRequest("size of the space", 256 << 10, "bytes");

  private SpaceValidator() {}

  static boolean isDefault(String name) {
    return name.equals(DEFAULT.getName());
  }

  /** The part of the space that users set, checked and in canonical form. */
  static Space checked(Space space) {
    SpaceNameValidator.check(space.getName());
    SIZE.check(space.getSerializedSize());
    String topology = topologyOf(space);
    Topologies.check(new TopologySpec(topology, space.getTopologySettingsMap()));
    String peers = space.getPeers().isBlank() ? "" : space.getPeers();
    checkPeers(peers);
    checkProperties(space.getPropertiesMap());
    return Space.newBuilder()
        .setName(space.getName())
        .setTopology(topology)
        .putAllTopologySettings(space.getTopologySettingsMap())
        .setGroup(SpaceGroupPaths.canonical(space.getGroup()))
        .setUri(SpaceUri.checked(space.getUri()))
        .addAllKeywords(checkedKeywords(space.getKeywordsList()))
        .putAllProperties(space.getPropertiesMap())
        .setPeers(peers)
        .addAllGrants(GrantRules.checked(space.getGrantsList()))
        .build();
  }

  /** The space with the update applied. The caller increments its revision. */
  static Space updated(Space current, UpdateSpaceRequest request) {
    Space wanted = request.getSpace();
    List<String> mask = request.getUpdateMask().getPathsList();
    Space.Builder merged = current.toBuilder();
    List<String> paths = mask.isEmpty() ? fieldsSetIn(wanted) : mask;
    if (paths.contains("topology") && !topologyOf(wanted).equals(current.getTopology())) {
      merged.clearTopologySettings();
    }
    for (String path : paths) {
      if (!CHANGEABLE.contains(path)) {
        throw Refusal.invalid(
            "\"" + path + "\" cannot be updated; choose from " + String.join(", ", CHANGEABLE));
      }
      var field = Space.getDescriptor().findFieldByName(path);
      merged.setField(field, wanted.getField(field));
    }
    Space next = checked(merged.build());
    if (isDefault(next.getName())
        && !(next.getPeers().isEmpty() && next.getTopology().equals(DEFAULT.getTopology()))) {
      throw Refusal.invalid(
          "the space \"default\" is always a hypercube of all peers, so its topology and peers"
              + " cannot change");
    }
    return next.toBuilder()
        .setIncarnation(current.getIncarnation())
        .setRevision(current.getRevision())
        .setTopologyRevision(topologyRevision(current, next))
        .build();
  }

  private static String topologyOf(Space space) {
    return space.getTopology().isEmpty() ? Topologies.DEFAULT : space.getTopology();
  }

  /**
   * Peers adopt the highest topology revision that they see. It is based on the clock, so that it
   * still grows after a backup has been restored.
   */
  private static long topologyRevision(Space current, Space next) {
    boolean same =
        next.getTopology().equals(current.getTopology())
            && next.getTopologySettingsMap().equals(current.getTopologySettingsMap());
    return same
        ? current.getTopologyRevision()
        : Math.max(current.getTopologyRevision() + 1, System.currentTimeMillis());
  }

  /** Checks text that is shown in lists, so must be visible and fit on one line. */
  static void checkText(StoreLimit size, String text) {
    size.check(Utf8.encodedLength(text));
    if (text.isBlank() || text.chars().anyMatch(Character::isISOControl)) {
      throw Refusal.invalid("a " + size.label() + " cannot be blank or hold a control character");
    }
  }

  private static List<String> fieldsSetIn(Space space) {
    return space.getAllFields().keySet().stream()
        .map(field -> field.getName())
        .filter(CHANGEABLE::contains)
        .toList();
  }

  private static List<String> checkedKeywords(List<String> keywords) {
    KEYWORDS.check(keywords.size());
    keywords.forEach(keyword -> checkText(KEYWORD, keyword));
    return keywords.stream()
        .map(keyword -> Normalizer.normalize(keyword, Normalizer.Form.NFC))
        .distinct()
        .toList();
  }

  private static void checkProperties(Map<String, String> properties) {
    PROPERTIES.check(properties.size());
    properties.keySet().forEach(name -> checkText(PROPERTY_NAME, name));
  }

  private static void checkPeers(String audience) {
    try {
      Audience.parse(audience);
    } catch (Refusal refusal) {
      throw new Refusal(refusal.kind(), "peers: " + refusal.reason());
    }
  }
}

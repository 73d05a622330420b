package dev.earshot.runtime.space;

import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceNameValidator;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.v1.Space;
import dev.earshot.wire.directory.Catalogue;
import java.util.HashMap;
import java.util.Map;

/**
 * Which of a catalogue's spaces a peer should be in, given its labels.
 *
 * @param wanted the spaces that it belongs in, by name
 * @param excluded why it does not belong in each of the others
 */
record SpaceAssignment(Map<String, Space> wanted, Map<String, String> excluded) {

  static SpaceAssignment of(Catalogue catalogue, Attributes labels) {
    Map<String, Space> wanted = new HashMap<>();
    Map<String, String> excluded = new HashMap<>();
    wanted.put(
        SpaceNameValidator.DEFAULT,
        Space.newBuilder()
            .setName(SpaceNameValidator.DEFAULT)
            .setTopology(Topologies.DEFAULT)
            .build());
    for (Space space : catalogue.getSpacesList()) {
      try {
        check(space, labels);
        wanted.put(space.getName(), space);
      } catch (Refusal unfit) {
        excluded.put(space.getName(), unfit.reason());
      }
    }
    return new SpaceAssignment(wanted, excluded);
  }

  private static void check(Space space, Attributes labels) {
    // A newer directory may list a topology that this release lacks.
    Topologies.check(TopologySpec.of(space));
    if (!Audience.parse(space.getPeers()).selects(labels)) {
      throw new Refusal(
          Refusal.Kind.PRECONDITION,
          "the space is for peers whose labels match " + space.getPeers());
    }
  }
}

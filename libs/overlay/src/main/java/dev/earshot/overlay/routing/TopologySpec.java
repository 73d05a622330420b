package dev.earshot.overlay.routing;

import dev.earshot.v1.Space;
import java.util.Map;

/**
 * Which topology a space is to have, and with what settings. Neither has been checked yet.
 *
 * @param revision 0 for a space's first topology, and greater with each change
 */
public record TopologySpec(String name, Map<String, String> settings, long revision) {
  /** The name of the topology that is only the backbone, and so steers nothing. */
  public static final String BACKBONE = "hypercube";

  public TopologySpec(String name, Map<String, String> settings) {
    this(name, settings, 0);
  }

  public static TopologySpec of(String name) {
    return new TopologySpec(name, Map.of());
  }

  public static TopologySpec of(Space space) {
    return new TopologySpec(
        space.getTopology(), space.getTopologySettingsMap(), space.getTopologyRevision());
  }
}

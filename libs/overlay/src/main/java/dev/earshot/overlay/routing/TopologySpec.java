package dev.earshot.overlay.routing;

import dev.earshot.overlay.Topologies;
import dev.earshot.v1.Space;
import java.util.Map;

/**
 * A topology's name and settings. {@link Topologies#check} says whether they are valid.
 *
 * @param revision 0 for a space's first, and greater with each change
 */
public record TopologySpec(String name, Map<String, String> settings, long revision) {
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

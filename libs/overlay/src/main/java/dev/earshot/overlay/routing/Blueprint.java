package dev.earshot.overlay.routing;

import dev.earshot.overlay.Topologies;
import dev.earshot.v1.Space;
import java.util.Map;

/**
 * A topology's name and settings. {@link Topologies#check} says whether they are valid.
 *
 * @param revision 0 for a space's first, and greater with each change
 */
public record Blueprint(String name, Map<String, String> settings, long revision) {
  public Blueprint(String name, Map<String, String> settings) {
    this(name, settings, 0);
  }

  public static Blueprint of(String name) {
    return new Blueprint(name, Map.of());
  }

  public static Blueprint of(Space space) {
    return new Blueprint(
        space.getTopology(), space.getTopologySettingsMap(), space.getTopologyRevision());
  }
}

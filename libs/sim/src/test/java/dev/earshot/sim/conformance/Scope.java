package dev.earshot.sim.conformance;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import java.util.List;
import java.util.Map;

/**
 * How much of the suite runs. The system property {@code earshot.topology} picks topologies by
 * name, and {@code earshot.setting} gives the picked topology one setting, as KEY=VALUE.
 */
final class Scope {
  private Scope() {}

  static List<String> topologies() {
    String only = System.getProperty("earshot.topology", "");
    return only.isEmpty() ? Topologies.names() : List.of(only.split(","));
  }

  static TopologySpec topologySpec(String topology) {
    String[] setting = System.getProperty("earshot.setting", "").split("=", 2);
    return setting.length == 2 && topologies().equals(List.of(topology))
        ? new TopologySpec(topology, Map.of(setting[0], setting[1]))
        : TopologySpec.of(topology);
  }

  /** Whether to try more seeds and larger sizes, as {@code mvn verify -Pfull} does. */
  static boolean isFull() {
    return Boolean.getBoolean("earshot.full");
  }
}

package dev.earshot.sim.conformance;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import java.util.List;
import java.util.Map;

/**
 * How much of the suite runs. The system property {@code earshot.topology} picks topologies by
 * name, or with {@code steered} all but the default. The property {@code earshot.long} adds the
 * large runs on topologies other than the default, and {@code earshot.setting} gives the picked
 * topology one setting, as KEY=VALUE.
 */
final class Scope {
  private Scope() {}

  static List<String> topologies() {
    String only = System.getProperty("earshot.topology", "");
    return switch (only) {
      case "" -> Topologies.names();
      case "steered" ->
          Topologies.names().stream().filter(name -> !name.equals(Topologies.DEFAULT)).toList();
      default -> List.of(only.split(","));
    };
  }

  static TopologySpec topologySpec(String topology) {
    String[] setting = System.getProperty("earshot.setting", "").split("=", 2);
    return setting.length == 2 && topologies().equals(List.of(topology))
        ? new TopologySpec(topology, Map.of(setting[0], setting[1]))
        : TopologySpec.of(topology);
  }

  static boolean isFull(String topology) {
    return topology.equals(Topologies.DEFAULT) || Boolean.getBoolean("earshot.long");
  }

  static void assumeFull(String topology) {
    assumeTrue(isFull(topology), "earshot.long is not set");
  }
}

package dev.earshot.sim.conformance;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.earshot.overlay.topology.Topologies;
import java.util.List;

/**
 * How much of the suite runs. The system property {@code earshot.topology} picks topologies by
 * name, or with {@code steered} all but the default. The property {@code earshot.long} adds the
 * large runs on topologies other than the default.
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

  static boolean isFull(String topology) {
    return topology.equals(Topologies.DEFAULT) || Boolean.getBoolean("earshot.long");
  }

  static void assumeFull(String topology) {
    assumeTrue(isFull(topology), "earshot.long is not set");
  }
}

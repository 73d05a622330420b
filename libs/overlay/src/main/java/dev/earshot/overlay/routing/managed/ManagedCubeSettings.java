package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.steering.RoutingStructureFactory;
import java.util.List;

/**
 * The settings of a managed hypercube.
 *
 * @param reducedFrom OPAX's d_red, by which each fork of a reduced tree has 2^d_red slots, or 0 for
 *     the full tree
 */
public record ManagedCubeSettings(int reducedFrom) {
  public static final String TOPOLOGY = "managed-hypercube";

  static final int MAX_REDUCED_FROM = 6;

  public static ManagedCubeSettings read(SettingsReader reader) {
    boolean reduced = reader.choice("tree", List.of("full", "reduced")).equals("reduced");
    int reducedFrom = reader.integer("reduced-from", 2, 1, MAX_REDUCED_FROM);
    return new ManagedCubeSettings(reduced ? reducedFrom : 0);
  }

  /**
   * A factory for one peer. Its structures share one assignment, so a rebuild keeps the position.
   */
  public RoutingStructureFactory newBuilder() {
    AssignedCubePosition assignment = new AssignedCubePosition();
    return context -> new ManagedCube(context, this, assignment);
  }

  boolean isReduced() {
    return reducedFrom != 0;
  }
}

package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.routing.Options;
import dev.earshot.overlay.routing.steering.Mesh;
import dev.earshot.overlay.routing.steering.Structure;
import java.util.List;
import java.util.function.Function;

/**
 * The settings of a managed hypercube.
 *
 * @param reducedFrom OPAX's d_red, or 0 for the full tree
 */
public record ManagedSettings(int reducedFrom) {
  public static final String TOPOLOGY = "managed-hypercube";

  static final int MAX_REDUCED_FROM = 6;

  public static ManagedSettings read(Options options) {
    boolean reduced = options.choice("tree", List.of("full", "reduced")).equals("reduced");
    int reducedFrom = options.integer("reduced-from", 2, 1, MAX_REDUCED_FROM);
    return new ManagedSettings(reduced ? reducedFrom : 0);
  }

  /** Builds one peer's structures, which hand its position on from one to the next. */
  public Function<Mesh, Structure> newBuilder() {
    Seating seating = new Seating();
    return mesh -> new ManagedCube(mesh, this, seating);
  }

  boolean isReduced() {
    return reducedFrom != 0;
  }
}

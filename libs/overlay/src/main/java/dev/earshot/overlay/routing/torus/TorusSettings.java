package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.Options;
import dev.earshot.overlay.routing.steering.Mesh;
import dev.earshot.overlay.routing.steering.Structure;

/**
 * A space's settings for the torus.
 *
 * @param filterBits the length of an address
 * @param hashes how many of its bits an attribute sets
 * @param branchFactor the widest angle, in radians, between extents that one copy of a wave is for
 * @param shortcuts how many of its backbone links a peer also routes over
 */
public record TorusSettings(
    int dimensions, int filterBits, int hashes, double branchFactor, int shortcuts) {
  public static TorusSettings read(Options options) {
    return new TorusSettings(
        options.integer("dimensions", 3, 1, 5),
        options.integer("filter-bits", 64, 8, 256),
        options.integer("hashes", 2, 1, 16),
        options.decimal("branch-factor", 0, 0, 6.3),
        options.integer("shortcuts", 4, 0, 32));
  }

  public Structure newTorus(Mesh mesh) {
    return new Torus(mesh, this);
  }
}

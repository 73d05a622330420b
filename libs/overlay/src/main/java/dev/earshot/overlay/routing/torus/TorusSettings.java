package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;

/**
 * A space's settings for the torus.
 *
 * @param filterBits the length of an address, which is a Bloom filter
 * @param hashes how many of its bits an attribute sets
 * @param branchFactor the widest angle, in radians, between extents that share one copy of a wave
 * @param shortcuts how many of its backbone links a peer also routes over
 */
public record TorusSettings(
    int dimensions, int filterBits, int hashes, double branchFactor, int shortcuts) {
  public static TorusSettings read(SettingsReader reader) {
    return new TorusSettings(
        reader.integer("dimensions", 3, 1, 5),
        reader.integer("filter-bits", 64, 8, 256),
        reader.integer("hashes", 2, 1, 16),
        reader.decimal("branch-factor", 0, 0, 6.3),
        reader.integer("shortcuts", 4, 0, 32));
  }

  public RoutingStructure newTorus(RoutingStructureContext context) {
    return new Torus(context, this);
  }
}

package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.Options;
import dev.earshot.overlay.routing.steering.Mesh;
import dev.earshot.overlay.routing.steering.Structure;

/**
 * The settings of a multiring.
 *
 * @param ratio the members of a ring for each member of the next ring in
 * @param probeBytes the largest probe by which a peer measures its throughput
 */
public record MultiringSettings(int ratio, int probeBytes, int probeSeconds) {
  public static MultiringSettings read(Options options) {
    return new MultiringSettings(
        options.integer("g", 10, 2, 32),
        options.integer("probe-bytes", 128 << 10, Gauge.LEAST_BYTES, Gauge.MOST_BYTES),
        options.integer("probe-seconds", 10, 1, 3_600));
  }

  public Structure newRing(Mesh mesh) {
    return new Multiring(mesh, this);
  }
}

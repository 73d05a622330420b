package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;

/**
 * The settings of a multiring.
 *
 * @param ratio how many members a ring has for each member of the next ring in: the setting {@code
 *     g}
 * @param probeBytes the largest probe by which a peer measures its throughput
 */
public record MultiringSettings(int ratio, int probeBytes, int probeSeconds) {
  public static MultiringSettings read(SettingsReader reader) {
    return new MultiringSettings(
        reader.integer("g", 10, 2, 32),
        reader.integer(
            "probe-bytes", 128 << 10, ThroughputProber.MIN_BYTES, ThroughputProber.MAX_BYTES),
        reader.integer("probe-seconds", 10, 1, 3_600));
  }

  public RoutingStructure newRing(RoutingStructureContext context) {
    return new Multiring(context, this);
  }
}

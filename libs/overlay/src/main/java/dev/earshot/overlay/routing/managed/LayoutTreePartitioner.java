package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.wire.common.Region;
import java.util.List;

/**
 * Says which manager keeps which part of a tree. Each of the top forks is a part, and so is each
 * subtree below them: three parts for two or three managers, seven for four to seven, and so on.
 * The parts are assigned round robin, from the root down.
 *
 * @param addresses the managers, or none if the bootstrap directory is the only one
 */
record LayoutTreePartitioner(List<String> addresses) {
  /** The tier of the subtrees. The root's is 0. */
  int lowestTier() {
    return Integer.SIZE - 1 - Integer.numberOfLeadingZeros(Math.max(1, addresses.size()));
  }

  /** The address of a region's manager, or the empty string for the bootstrap directory. */
  String managerOf(Region region) {
    if (addresses.isEmpty()) {
      return "";
    }
    long before = (1L << region.getLength()) - 1;
    long across = Long.rotateLeft(region.getBits(), region.getLength());
    return addresses.get((int) ((before + across) % addresses.size()));
  }

  long fingerprint() {
    return Fingerprint.of(addresses.toArray(String[]::new));
  }
}

package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.SettingsReader;

/**
 * One topic's settings, under the paper's names. S is the size of the group.
 *
 * @param b a view holds up to (b + 1) ln S members
 * @param c a member passes a message to ln S + c of them
 * @param g how many members, on average, pass it to the group above
 * @param a how many entries of its supertopic table each of those sends to, on average
 * @param z the size of a supertopic table
 * @param tau the table is filled up when no more than this many entries are alive
 * @param repair digests follow the gossip, so that nobody is missed
 */
record GossipParameters(double b, double c, double g, double a, int z, int tau, boolean repair) {
  static final GossipParameters DEFAULTS = new GossipParameters(1, 1, 5, 1, 3, 1, true);

  /** These parameters, overridden by the settings whose keys end in the suffix. */
  GossipParameters overriddenBy(SettingsReader reader, String suffix) {
    int entries = reader.integer("z" + suffix, z, 1, 16);
    return new GossipParameters(
        reader.decimal("b" + suffix, b, 0, 8),
        reader.decimal("c" + suffix, c, 0, 32),
        reader.decimal("g" + suffix, g, 1, 64),
        reader.decimal("a" + suffix, Math.min(a, entries), 1, entries),
        entries,
        reader.integer("tau" + suffix, Math.min(tau, entries), 0, entries),
        reader.flag("repair" + suffix, repair));
  }
}

package dev.earshot.overlay.routing.content;

import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;

/**
 * The settings of a content tree.
 *
 * @param links the most links that a peer has in the tree, including the one to its parent
 * @param summaryBytes the largest summary of its subtree that a peer sends to its parent
 * @param covering whether a summary leaves out an entry that a more general one covers
 */
public record ContentSettings(int links, int summaryBytes, boolean covering) {
  /** One control message can replace a whole summary with another, and must stay under 1 MiB. */
  private static final int MAX_SUMMARY_BYTES = 256 << 10;

  public static ContentSettings read(SettingsReader reader) {
    return new ContentSettings(
        reader.integer("links", 16, 4, 16),
        reader.integer("summary-bytes", 64 << 10, 256, MAX_SUMMARY_BYTES),
        reader.flag("covering", true));
  }

  public RoutingStructure newTree(RoutingStructureContext context) {
    return new ContentTree(context, this);
  }
}

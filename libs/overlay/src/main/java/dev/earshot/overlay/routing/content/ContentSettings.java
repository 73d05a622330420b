package dev.earshot.overlay.routing.content;

import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.steering.Structure;
import dev.earshot.overlay.routing.steering.StructureContext;

/**
 * The settings of a content tree.
 *
 * @param links the most that a peer has in the tree, the one to its parent included
 * @param summaryBytes the most that a peer tells its parent of the members at and below it
 * @param covering whether an entry is left out of a summary where a more general one is in it
 */
public record ContentSettings(int links, int summaryBytes, boolean covering) {
  /** A letter can replace one whole summary with another, and must stay under 1 MiB. */
  private static final int MOST_SUMMARY_BYTES = 256 << 10;

  public static ContentSettings read(SettingsReader reader) {
    return new ContentSettings(
        reader.integer("links", 16, 4, 16),
        reader.integer("summary-bytes", 64 << 10, 256, MOST_SUMMARY_BYTES),
        reader.flag("covering", true));
  }

  public Structure newTree(StructureContext context) {
    return new ContentTree(context, this);
  }
}

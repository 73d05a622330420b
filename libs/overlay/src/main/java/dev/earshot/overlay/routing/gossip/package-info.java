/**
 * A gossip group for each topic, after <i>Data-Aware Multicast</i> by Baehni, Eugster and
 * Guerraoui.
 *
 * <p>The table of groups and each group's tree are exact: letters keep them, and they are in the
 * balance. Views and supertopic tables are kept by hints, and no promise rests on them.
 */
@NullMarked
package dev.earshot.overlay.routing.gossip;

import org.jspecify.annotations.NullMarked;

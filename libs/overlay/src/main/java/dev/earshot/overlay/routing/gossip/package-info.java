/**
 * The topology {@code topic-gossip}: a gossip group for each topic, after <i>Data-Aware
 * Multicast</i> by Baehni, Eugster and Guerraoui. Start at {@code TopicGossip}.
 *
 * <p>The table of groups and each group's spanning tree are exact: control messages maintain them,
 * and audits check them. Partial views and supertopic tables are maintained by hints, which may be
 * lost, so no delivery promise depends on them.
 *
 * <p>In this package a <i>member</i> is a peer in a group, and the <i>head</i> is the root of the
 * group's tree.
 */
@NullMarked
package dev.earshot.overlay.routing.gossip;

import org.jspecify.annotations.NullMarked;

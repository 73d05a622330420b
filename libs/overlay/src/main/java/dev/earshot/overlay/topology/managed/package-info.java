/**
 * The centralized hypercube of OPAX. A {@link dev.earshot.overlay.topology.managed.Manager} keeps
 * the cube as a tree, and each peer forwards waves to the neighbours that it has been told of.
 */
@NullMarked
package dev.earshot.overlay.topology.managed;

import org.jspecify.annotations.NullMarked;

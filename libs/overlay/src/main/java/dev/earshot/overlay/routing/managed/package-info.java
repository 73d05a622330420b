/**
 * The centralized hypercube of OPAX. A {@link dev.earshot.overlay.routing.managed.CubeManager}
 * keeps the cube as a tree, and each peer forwards waves to the neighbours that it has been told
 * of.
 */
@NullMarked
package dev.earshot.overlay.routing.managed;

import org.jspecify.annotations.NullMarked;

/**
 * The topology {@code managed-hypercube}: the centralized hypercube of OPAX, section 5.2. A {@link
 * dev.earshot.overlay.routing.managed.CubeManager} in the bootstrap directory lays out the cube.
 * Each peer runs a {@code ManagedCube}, which forwards waves to the neighbours that it has been
 * told of.
 *
 * <p>Several managers share the cube's tree in <i>parts</i>, and a part's <i>tier</i> is its depth
 * in the tree. A <i>view</i> is what one part tells one peer: its position and its neighbours. A
 * <i>delegate</i> is a peer that also belongs in the part above.
 */
@NullMarked
package dev.earshot.overlay.routing.managed;

import org.jspecify.annotations.NullMarked;

/**
 * What all topologies share that send a message only where it is wanted.
 *
 * <p>A hypercube, the backbone, knows who is there, in doubt or lapsed. Over it the peers build a
 * {@link dev.earshot.overlay.routing.steering.Structure}, which steers waves for as long as it is
 * trusted. Any fault ends that trust, and waves flood the backbone until an audit restores it.
 */
@NullMarked
package dev.earshot.overlay.routing.steering;

import org.jspecify.annotations.NullMarked;

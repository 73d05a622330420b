/**
 * Lets a topology send each wave only where it is wanted, without weakening any promise.
 *
 * <p>A hypercube, the backbone, knows which peers are there. Over it the peers build a {@link
 * dev.earshot.overlay.routing.steering.RoutingStructure}, which steers waves once an audit has
 * found it sound. After any fault, waves flood the backbone until the next audit has passed.
 *
 * <p>Start at {@link dev.earshot.overlay.routing.steering.TopologyManager}. The states are drawn in
 * {@code docs/internals/steering.md}.
 */
@NullMarked
package dev.earshot.overlay.routing.steering;

import org.jspecify.annotations.NullMarked;

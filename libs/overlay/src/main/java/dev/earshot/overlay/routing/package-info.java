/** Topologies join, leave, repair and name the next hops. Each has a package of its own. */
@NullMarked
package dev.earshot.overlay.routing;

import org.jspecify.annotations.NullMarked;

/** Topologies join, leave, repair and name the next hops. Each has a package of its own. */
@NullMarked
package dev.earshot.overlay.topology;

import org.jspecify.annotations.NullMarked;

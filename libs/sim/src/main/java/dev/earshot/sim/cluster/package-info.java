/** Runs production nodes on virtual time, with a simulated network, services and clients. */
@NullMarked
package dev.earshot.sim.cluster;

import org.jspecify.annotations.NullMarked;

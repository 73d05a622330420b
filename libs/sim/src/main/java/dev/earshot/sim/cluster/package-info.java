/** Hosts production nodes on virtual time, with their network, services and clients. */
@NullMarked
package dev.earshot.sim.cluster;

import org.jspecify.annotations.NullMarked;

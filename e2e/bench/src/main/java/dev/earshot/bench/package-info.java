/** Measures Earshot beside NATS and JGroups, as real processes on loopback. */
@NullMarked
package dev.earshot.bench;

import org.jspecify.annotations.NullMarked;

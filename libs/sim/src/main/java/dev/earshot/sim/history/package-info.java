/**
 * The record of what happened in a run. The cluster writes it, and the checker reads nothing else.
 */
@NullMarked
package dev.earshot.sim.history;

import org.jspecify.annotations.NullMarked;

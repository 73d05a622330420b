/**
 * Checks a history against the promises of docs/concepts/guarantees.md, with its own reading of
 * topics, audiences and filters.
 */
@NullMarked
package dev.earshot.sim.check;

import org.jspecify.annotations.NullMarked;

/** What happened in a run: the world writes it, and the checker reads nothing else. */
@NullMarked
package dev.earshot.sim.history;

import org.jspecify.annotations.NullMarked;

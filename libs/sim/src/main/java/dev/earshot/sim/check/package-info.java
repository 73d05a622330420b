/** Judges a history by the promises. Uses none of the code that it judges. */
@NullMarked
package dev.earshot.sim.check;

import org.jspecify.annotations.NullMarked;

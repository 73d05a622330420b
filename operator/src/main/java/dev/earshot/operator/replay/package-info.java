/** Plays the trace of a {@code ChurnReplay} against a pool. */
@NullMarked
package dev.earshot.operator.replay;

import org.jspecify.annotations.NullMarked;

/** The protocols of one space on one peer, as a state machine that a host drives. */
@NullMarked
package dev.earshot.overlay;

import org.jspecify.annotations.NullMarked;

/** Peer watch: which neighbours answer, how to reach them, and how their clocks relate to ours. */
@NullMarked
package dev.earshot.overlay.membership;

import org.jspecify.annotations.NullMarked;

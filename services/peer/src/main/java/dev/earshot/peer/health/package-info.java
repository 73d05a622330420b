/** Liveness and readiness. */
@NullMarked
package dev.earshot.peer.health;

import org.jspecify.annotations.NullMarked;

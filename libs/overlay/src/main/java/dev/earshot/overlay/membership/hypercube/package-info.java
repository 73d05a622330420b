/**
 * OPAX's distributed hypercube, made to survive any number of failures.
 *
 * <p>A peer never moves. Its cover map follows from who else is there: it covers a dimension when
 * nobody sits across it. So a departure needs no hand-over, and repair always ends with one
 * sub-cube for each peer. What must never happen is that a peer takes an inhabited region for
 * empty; docs/internals/delivery.md gives the argument.
 */
@NullMarked
package dev.earshot.overlay.membership.hypercube;

import org.jspecify.annotations.NullMarked;

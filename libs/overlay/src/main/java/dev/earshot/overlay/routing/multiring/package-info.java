/**
 * The topology {@code multiring}: a ring of all peers, and inner rings of the fastest as shortcuts.
 *
 * <p>Only the outer ring is exact: letters keep it, and audits check it. The inner rings and the
 * links' modes are kept by hints, and a stale one costs only hops or copies.
 */
@NullMarked
package dev.earshot.overlay.routing.multiring;

import org.jspecify.annotations.NullMarked;

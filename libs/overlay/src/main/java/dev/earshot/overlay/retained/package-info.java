/**
 * This peer's view of a space's log of retained messages.
 *
 * <p>Entries come by broadcast, in any order, and are handed on in the log's order. Holes are
 * filled, and replays served, from this peer's memory (OPAX's local synchronization), the sync
 * cache, or a neighbour's memory (remote synchronization).
 */
@NullMarked
package dev.earshot.overlay.retained;

import org.jspecify.annotations.NullMarked;

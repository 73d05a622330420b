/**
 * Retained messages: appends them to a space's log in the sync cache, follows that log on this
 * peer, and replays it to subscriptions.
 *
 * <p>Entries come by broadcast, in any order, and are passed on in the log's order. Holes are
 * filled, and replays served, from this peer's memory (OPAX's local synchronization), the sync
 * cache, or a neighbour's memory (remote synchronization).
 */
@NullMarked
package dev.earshot.overlay.retained;

import org.jspecify.annotations.NullMarked;

/**
 * The members on this peer, whatever their kind: their ids, when they are ready, what they are told
 * after a lapse, and the feed from which a host takes a client's events.
 */
@NullMarked
package dev.earshot.overlay.members;

import org.jspecify.annotations.NullMarked;

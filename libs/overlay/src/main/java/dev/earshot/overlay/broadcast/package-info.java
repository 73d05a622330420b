/**
 * Reliable, ordered broadcast over any topology. See docs/internals/broadcast.md.
 *
 * <p>A parcel is a message, a batch of messages or a request, and its origin is the peer that sends
 * it. A wave is one attempt to carry some parcels through the overlay. It is flooded to every peer,
 * or steered to those that want it.
 *
 * <p>{@code Outbox} numbers the parcels and resends each until it is settled. {@code WaveRelay}
 * forwards waves, and sums their acknowledgements on the way back (the echo algorithm). {@code
 * Inbox} drops duplicates by number, and refuses a parcel whose predecessor is missing.
 */
@NullMarked
package dev.earshot.overlay.broadcast;

import org.jspecify.annotations.NullMarked;

/**
 * Gets parcels to every peer, once and in order, over any topology.
 *
 * <p>The origin numbers its parcels and holds each until the acknowledgements, summed on their way
 * back, cover the whole overlay. When they do not, it sends the parcel again. Receivers tell
 * duplicates by number, and refuse a parcel whose predecessor they lack.
 */
@NullMarked
package dev.earshot.overlay.broadcast;

import org.jspecify.annotations.NullMarked;

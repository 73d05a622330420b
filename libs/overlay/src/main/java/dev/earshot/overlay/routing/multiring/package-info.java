/**
 * The topology {@code multiring}: an outer ring of all peers, and inner rings of the fastest peers
 * as shortcuts. It follows Junginger and Lee's P2P Messaging System. Start at {@code Multiring}.
 *
 * <p>Only the outer ring is exact: control messages maintain it, and audits check it. The inner
 * rings and the links' modes are maintained by hints, which may be lost. A stale one costs only
 * extra hops or copies.
 *
 * <p>In this package a <i>member</i> is a peer in a ring, and a <i>place</i> is a peer with the key
 * by which every ring is sorted. The outer ring is level 0.
 */
@NullMarked
package dev.earshot.overlay.routing.multiring;

import org.jspecify.annotations.NullMarked;

/**
 * The distributed hypercube of OPAX, extended to survive any number of failures. Section numbers in
 * comments refer to that thesis (see the credits in the manual).
 *
 * <p>A peer has a fixed 64-bit position, and the two together are a seat. The side across a
 * dimension holds the positions that first differ from the peer's in that bit. The peer keeps one
 * contact on each side that has peers, and covers the dimensions whose sides are empty. So a
 * departure needs no hand-over: the neighbours just cover more.
 *
 * <p>A message is lost only if a peer treats a side that has peers as empty.
 * docs/internals/membership.md explains what prevents that.
 */
@NullMarked
package dev.earshot.overlay.membership.hypercube;

import org.jspecify.annotations.NullMarked;

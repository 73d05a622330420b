/**
 * The topology {@code torus}, which routes by audience. It follows Cutting, Landfeldt and Quigley's
 * <i>Implicit group messaging in peer-to-peer networks</i>, whose algorithms are JOIN, LEAVE, ROUTE
 * and CAST. Start at {@code Torus}.
 *
 * <p>A member's <i>address</i> is a Bloom filter of its attributes, read as a point on the surface
 * of a torus. The surface is divided into boxes, the <i>extents</i>. The first peer at an address
 * is a <i>manager</i> and gets an extent. Later ones are its <i>cohabitants</i>.
 *
 * <p>The ownership tree decides who manages an extent. It is exact, and audits check it. Neighbours
 * and shortcuts only shorten routes, and may be stale.
 */
@NullMarked
package dev.earshot.overlay.routing.torus;

import org.jspecify.annotations.NullMarked;

/**
 * The torus, after Cutting, Landfeldt and Quigley's <i>Implicit group messaging in peer-to-peer
 * networks</i>. Custody decides who answers for an extent, and geometry how a wave gets there.
 */
@NullMarked
package dev.earshot.overlay.routing.torus;

import org.jspecify.annotations.NullMarked;

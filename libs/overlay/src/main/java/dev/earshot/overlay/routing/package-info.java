/**
 * Decides which peers a wave goes to. This package holds what the layers above see of a topology.
 * Each topology has a package below it, and {@code steering} holds what they all share.
 */
@NullMarked
package dev.earshot.overlay.routing;

import org.jspecify.annotations.NullMarked;

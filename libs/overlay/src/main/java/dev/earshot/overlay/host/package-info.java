/**
 * What a host (the peer service or the simulator) hands to the protocols.
 *
 * <p>A space's node is called from one thread at a time. No method here blocks, throws, or calls
 * back into the node before it returns.
 */
@NullMarked
package dev.earshot.overlay.host;

import org.jspecify.annotations.NullMarked;

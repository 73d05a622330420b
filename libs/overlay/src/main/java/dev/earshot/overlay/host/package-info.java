/**
 * The interfaces through which the protocols reach the outside world: clock, timers, network,
 * services and telemetry. A real peer and the simulator both implement them.
 *
 * <p>A space's node is called from one thread at a time. No method here blocks, throws, or calls
 * back into the node before it returns.
 */
@NullMarked
package dev.earshot.overlay.host;

import org.jspecify.annotations.NullMarked;

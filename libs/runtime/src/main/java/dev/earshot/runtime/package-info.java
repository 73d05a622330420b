/**
 * Hosts the protocols on a real network, with no framework. {@link dev.earshot.runtime.PeerRuntime}
 * assembles the packages below this one.
 */
@NullMarked
package dev.earshot.runtime;

import org.jspecify.annotations.NullMarked;

/**
 * Stand-ins for the processes around a peer, for the tests of the runtime and of the peer service.
 */
@NullMarked
package dev.earshot.testing.fakes;

import org.jspecify.annotations.NullMarked;

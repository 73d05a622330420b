/** Runs the peers of a {@code PeerPool}. */
@NullMarked
package dev.earshot.operator.pool;

import org.jspecify.annotations.NullMarked;

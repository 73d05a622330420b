/** OPAX's frames and XML documents. Nothing here has a thread, a socket or a clock. */
@NullMarked
package dev.earshot.peer.opax.wire;

import org.jspecify.annotations.NullMarked;

/** Limits on connections, and on the memory and time of requests that are still arriving. */
@NullMarked
package dev.earshot.peer.limit;

import org.jspecify.annotations.NullMarked;

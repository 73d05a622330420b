/** Authentication: turns a token or the cluster's certificate into a caller. */
@NullMarked
package dev.earshot.peer.identity;

import org.jspecify.annotations.NullMarked;

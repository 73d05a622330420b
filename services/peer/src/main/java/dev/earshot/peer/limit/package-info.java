/** How much of the peer its clients may take, together and each. */
@NullMarked
package dev.earshot.peer.limit;

import org.jspecify.annotations.NullMarked;

/** Which spaces this peer is in, and their nodes. */
@NullMarked
package dev.earshot.peer.space;

import org.jspecify.annotations.NullMarked;

/** Who a caller is. */
@NullMarked
package dev.earshot.peer.identity;

import org.jspecify.annotations.NullMarked;

/** Finds out whether the services and the overlays work. */
@NullMarked
package dev.earshot.peer.status;

import org.jspecify.annotations.NullMarked;

/** The one thread that runs the peer. Unless a class says otherwise, it is used only there. */
@NullMarked
package dev.earshot.peer.loop;

import org.jspecify.annotations.NullMarked;

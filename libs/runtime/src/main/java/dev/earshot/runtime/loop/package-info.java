/**
 * The one thread that runs the peer. Unless a class of the runtime or the peer says otherwise, it
 * may be used only on that thread.
 */
@NullMarked
package dev.earshot.runtime.loop;

import org.jspecify.annotations.NullMarked;

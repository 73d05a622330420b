/** Calls to the bootstrap directory, the space directory and the sync cache. */
@NullMarked
package dev.earshot.peer.remote;

import org.jspecify.annotations.NullMarked;

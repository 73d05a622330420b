/** The peer service: hosts one node for each space, and serves the public API. */
@NullMarked
package dev.earshot.peer;

import org.jspecify.annotations.NullMarked;

/** Limits on users' input, and how a request is refused. */
@NullMarked
package dev.earshot.overlay.input;

import org.jspecify.annotations.NullMarked;

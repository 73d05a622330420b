/**
 * Checks the health of the supporting services and of each space's overlay, for {@code earshot
 * status}.
 */
@NullMarked
package dev.earshot.runtime.status;

import org.jspecify.annotations.NullMarked;

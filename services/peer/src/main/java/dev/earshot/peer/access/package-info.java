/** What a caller may do. */
@NullMarked
package dev.earshot.peer.access;

import org.jspecify.annotations.NullMarked;

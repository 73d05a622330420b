/** The streams between peers, which all spaces share. */
@NullMarked
package dev.earshot.peer.link;

import org.jspecify.annotations.NullMarked;

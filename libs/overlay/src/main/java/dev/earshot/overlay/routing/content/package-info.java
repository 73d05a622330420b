/** The content tree, after Heimbigner's <i>Expressive and Efficient Peer-to-Peer Queries</i>. */
@NullMarked
package dev.earshot.overlay.routing.content;

import org.jspecify.annotations.NullMarked;

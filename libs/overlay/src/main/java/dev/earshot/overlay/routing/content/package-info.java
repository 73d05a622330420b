/**
 * The topology {@code content}: a tree of peers that sends a message or a query only down the
 * branches where a member may want it. It follows Heimbigner's <i>Expressive and Efficient
 * Peer-to-Peer Queries</i>. Start at {@code ContentTree}.
 */
@NullMarked
package dev.earshot.overlay.routing.content;

import org.jspecify.annotations.NullMarked;

/** The public HTTP API. */
@NullMarked
package dev.earshot.peer.http;

import org.jspecify.annotations.NullMarked;

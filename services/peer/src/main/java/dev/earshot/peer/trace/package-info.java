/** The peer's spans: of requests, of joins, and of the steps that its nodes report. */
@NullMarked
package dev.earshot.peer.trace;

import org.jspecify.annotations.NullMarked;

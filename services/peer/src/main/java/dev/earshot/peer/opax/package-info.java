/** The port that speaks OPAX's XML messages. It is a client API, and never dials anyone. */
@NullMarked
package dev.earshot.peer.opax;

import org.jspecify.annotations.NullMarked;

/** Configures the OpenTelemetry SDK for this peer. */
@NullMarked
package dev.earshot.peer.trace;

import org.jspecify.annotations.NullMarked;

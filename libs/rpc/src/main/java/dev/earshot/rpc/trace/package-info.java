/** Sampling, W3C trace contexts, and the spans that the services have in common. */
@NullMarked
package dev.earshot.rpc.trace;

import org.jspecify.annotations.NullMarked;
